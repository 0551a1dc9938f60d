"""Bifurcation diagrams of delayed reaction-diffusion-taxis models, from typed equations."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from continuation.atlas import Atlas, sweep
    from continuation.diagram import Diagram, follow_point, trace
    from continuation.errors import InputError, ModetraceError, NoEquilibriumError, UnsupportedError
    from continuation.linear import dispersion, equilibria, scan, stability
    from continuation.model import Model
    from continuation.normal_forms import normal_form
    from continuation.patterns import follow_pattern
    from continuation.validation import validate

# Names load on first use, so that `modetrace --help` and the simulator pay for nothing else.
_HOMES = {
    "Atlas": "atlas",
    "Diagram": "diagram",
    "InputError": "errors",
    "Model": "model",
    "ModetraceError": "errors",
    "NoEquilibriumError": "errors",
    "UnsupportedError": "errors",
    "dispersion": "linear",
    "equilibria": "linear",
    "follow_pattern": "patterns",
    "follow_point": "diagram",
    "normal_form": "normal_forms",
    "scan": "linear",
    "stability": "linear",
    "sweep": "atlas",
    "trace": "diagram",
    "validate": "validation",
}

__all__ = [
    "Atlas",
    "Diagram",
    "InputError",
    "Model",
    "ModetraceError",
    "NoEquilibriumError",
    "UnsupportedError",
    "dispersion",
    "equilibria",
    "follow_pattern",
    "follow_point",
    "normal_form",
    "scan",
    "stability",
    "sweep",
    "trace",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return __all__
