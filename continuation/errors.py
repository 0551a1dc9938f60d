"""The errors that modetrace raises on purpose. Each message says what, where, and how to mend it."""


class ModetraceError(Exception):
    """Base of every deliberate error; the command line prints it without a traceback."""


class InputError(ModetraceError, ValueError):
    """A model, argument or file that cannot be used as given."""


class UnsupportedError(InputError):
    """A well-formed request outside what the method can do, refused by name."""


class NoEquilibriumError(InputError):
    """No equilibrium was found, or the model's own ceases to exist before the place asked for."""
