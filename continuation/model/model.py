"""The model: checked equations, their numbers, and the equilibrium that is meant."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError, NoEquilibriumError
from continuation.files import PathLike
from continuation.model.build import Built, build
from continuation.model.carry import carry
from continuation.model.description import Description, describe
from continuation.model.domain import Domain, domain_table, size_key
from continuation.model.equilibrium import Found, from_guess, from_search
from continuation.model.labels import checked_label, derived_label
from continuation.model.names import Names, listed, remedy
from continuation.model.places import Places, shown
from continuation.model.reading import read_file
from continuation.model.scales import typical_sizes, without_traces
from continuation.model.steady import Steady
from continuation.model.system import System, compile_extents
from continuation.model.values import parse_constant


def _frozen(values: Any) -> Floats:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


class Model:
    """A system of delayed reaction-diffusion-taxis equations, at one set of parameters.

    Models never change; `with_parameters` makes a new one. Text is parsed, never run.

    Parameters
    ----------
    equations
        Variable -> the right-hand side of its equation, such as ``"d*laplace(u) + u*(1 - u(t - tau))"``.
    parameters
        Name -> a number, or constant text such as ``"1/3"``.
    domain
        Such as ``{"kind": "interval", "length": "pi", "boundary": "neumann"}``. Leave it out for an
        equation in time alone.
    definitions
        Name -> an expression that the equations may use.
    equilibrium
        Variable -> a guess at the uniform equilibrium. Without one it is searched for.
    labels
        Name -> LaTeX for figures.
    name, source
        A title, and where the model comes from.

    Raises
    ------
    InputError
        If the model cannot be used as given; the message names the place and the remedy.
    UnsupportedError
        If it has a term that the method cannot treat, such as advection.

    Examples
    --------
    >>> model = Model({"u": "r*u*(1 - u(t - tau)/K)"}, {"r": 1, "K": 2, "tau": 1}, equilibrium={"u": 1.9})
    >>> model.with_parameters(K=3).equilibrium
    {'u': 3.0}
    """

    _description: Description
    _built: Built
    _values: dict[str, float]
    # The model whose equilibrium this one's is carried from, and the first of that line.
    _parent: "Model | None" = None
    _root: "Model | None" = None

    def __init__(
        self,
        equations: Mapping[str, str],
        parameters: Mapping[str, float | str] | None = None,
        *,
        domain: Mapping[str, Any] | Domain | None = None,
        definitions: Mapping[str, str] | None = None,
        equilibrium: Mapping[str, float | str] | None = None,
        labels: Mapping[str, str] | None = None,
        name: str = "",
        source: str = "",
    ) -> None:
        data = {
            "name": name,
            "source": source,
            "equations": equations,
            "parameters": parameters,
            "definitions": definitions,
            "domain": domain,
            "equilibrium": equilibrium,
            "labels": labels,
        }
        self._start(describe(data, Places()))

    def _start(self, description: Description) -> None:
        values = description.values | description.carried_from
        vars(self).update(_description=description, _built=build(description.structure), _values=values)
        self._check_extents(description.structure.places)

    @classmethod
    def _from_data(cls, data: object, places: Places) -> "Model":
        description = describe(data, places)
        model = cls.__new__(cls)
        model._start(description)
        return model.with_parameters(**description.values) if description.carried_from else model

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Model":
        """The model that `data`, with the keys of a model file, describes."""
        return cls._from_data(data, Places())

    @classmethod
    def load(cls, path: PathLike) -> "Model":
        """Read a model file. A model with no `name` takes the file's."""
        data, places = read_file(path)
        return cls._from_data({"name": Path(path).stem} | data, places)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data that `from_dict` turns into the same model on the same equilibrium."""
        description, structure = self._description, self._description.structure
        state, start = self._saved_equilibrium()
        data = {
            "name": self.name,
            "source": self.source,
            "equations": dict(structure.equations),
            "parameters": dict(self._values),
            "definitions": dict(structure.definitions),
            "domain": domain_table(self.domain) if self.domain.kind != "none" else None,
            "equilibrium": None if state is None else self._by_variable(state),
            "labels": dict(description.labels),
            "conserved": self._by_variable(self._anchors) if state is not None else None,
            "carried_from": {name: value for name, value in start.items() if value != self._values[name]},
        }
        return {key: value for key, value in data.items() if value or key == "parameters"}

    def _saved_equilibrium(self) -> tuple[Any, dict[str, float]]:
        """The equilibrium and its parameters; if there is none, what the attempt started from."""
        origin = self if isinstance(self._outcome, Found) else self._origin()
        return (origin.state, origin._values) if origin else (self._description.guess, self._values)

    def _by_variable(self, state: Any) -> dict[str, float]:
        return dict(zip(self.variables, map(float, state), strict=False))

    @property
    def name(self) -> str:
        """The title, or an empty string."""
        return self._description.name

    @property
    def source(self) -> str:
        """Where the model comes from, or an empty string."""
        return self._description.source

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables, in the order of the equations."""
        return tuple(name for name, _ in self._description.structure.equations)

    @property
    def parameters(self) -> Mapping[str, float]:
        """Name -> value, read-only."""
        return MappingProxyType(self._values)

    @property
    def equations(self) -> Mapping[str, str]:
        """Variable -> the text of its right-hand side, read-only."""
        return MappingProxyType(dict(self._description.structure.equations))

    @property
    def definitions(self) -> Mapping[str, str]:
        """Name -> the text of its expression, read-only."""
        return MappingProxyType(dict(self._description.structure.definitions))

    @property
    def domain(self) -> Domain:
        """The domain, with its `kind` and `boundary`."""
        return self._description.structure.domain

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """Every declared name -> LaTeX for math mode: the model's own label, or one from the spelling."""
        own = self._description.labels
        names = (*self.variables, *self._values, *self.definitions)
        return MappingProxyType(
            {name: checked_label(own.get(name, "")) or derived_label(name) for name in names}
        )

    @property
    def equilibrium(self) -> dict[str, float]:
        """Variable -> its value at the uniform equilibrium; raises NoEquilibriumError if there is none."""
        return self._by_variable(self.state)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful without being wrong: unused names, or a choice among several equilibria."""
        notes = []
        places = self._description.structure.places
        for section, names in (
            ("parameters", self._built.unused_parameters),
            ("definitions", self._built.unused_definitions),
        ):
            notes += [
                f"{places.describe((section, name))}: {name} is unused. Use it in an equation, or remove it."
                for name in names
            ]
        notes += [
            f"{places.describe(('labels', name))}: it is not plain LaTeX mathematics, so the name is shown "
            "instead. Use letters, digits, _, ^, and commands such as \\alpha and \\mathrm."
            for name, label in self._description.labels.items()
            if checked_label(label) is None
        ]
        if self.system.laws and not (self._description.conserved or self._description.guess):
            weights = zip(self.variables, *(law.weights for law in self.system.laws), strict=True)
            conserved = [name for name, *column in weights if any(weight != 0 for weight in column)]
            notes.append(
                f"A total of {listed(conserved)} is conserved, and no guess fixes it; using its value when "
                "every variable is 1. Give [equilibrium] to set the total."
            )
        return (*notes, *(self._outcome.warnings if isinstance(self._outcome, Found) else ()))

    def with_parameters(self, /, **values: float | str) -> "Model":
        """A model at other parameter values.

        Its equilibrium is this model's, carried along the straight line between the two sets of values
        when it is first needed. NoEquilibriumError is raised then, if it ceases to exist on the way.
        For a name that Python reserves, write ``with_parameters(**{"lambda": 2})``.
        """
        changes: dict[str, float] = {}
        for given, value in values.items():
            name = self._parameter(given)
            if name in changes:
                raise InputError(f"{name} is given twice, once as {shown(given)}. Keep one.")
            changes[name] = parse_constant(value, f"In parameter {name}")
        if all(value == self._values[name] for name, value in changes.items()):
            return self
        model = self._changed(changes, _parent=self)
        model._check_extents(Places())
        return model

    def _changed(self, changes: Mapping[str, float], **more: Any) -> "Model":
        model = object.__new__(type(self))
        vars(model).update(
            more,
            _description=self._description,
            _built=self._built,
            _values={**self._values, **changes},
            _root=self._root or self,
        )
        return model

    def _parameter(self, given: str) -> str:
        name = given if given in self._values else Names(self._values).find(given.strip())
        if name is not None:
            return name
        for role, names in (("variable", self.variables), ("definition", self.definitions)):
            if Names(names).find(given):
                raise InputError(
                    f"{given} is a {role}, not a parameter. {remedy('', self._values, 'parameters')}"
                )
        raise InputError(f"Unknown parameter {shown(given)}. {remedy(given, self._values, 'parameters')}")

    def _check_extents(self, places: Places) -> None:
        def setting(expression: Any) -> str:
            used = zip(self._values.items(), self.system.parameters, strict=True)
            values = [
                f"{name} = {value:g}" for (name, value), symbol in used if symbol in expression.free_symbols
            ]
            return f" at {listed(values)}" if values else ""

        delays = zip(self.lags[1:], self.system.lags[1:], self._built.lag_sources, strict=True)
        for lag, expression, (entry, text) in delays:
            if not 0 <= lag < np.inf:
                fault = f"a negative delay, {lag:g}," if lag < 0 else "a delay that is not finite"
                raise InputError(
                    f"{places.describe(entry)}: {text} has {fault}{setting(expression)}. "
                    "Choose values that make the delay 0 or more."
                )
        for length, expression in zip(self.lengths, self.system.lengths, strict=True):
            if not 0 < length < np.inf:
                raise InputError(
                    f"{places.describe(('domain', size_key(self.domain)))}: it is {length:g}"
                    f"{setting(expression)}. Choose values that make it positive and finite."
                )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Models never change. Make a new one with with_parameters or from_dict.")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        values = listed([f"{name}={value:g}" for name, value in self._values.items()])
        title = f" {self.name!r}" if self.name else ""
        return f"<Model{title} in {listed(self.variables)}{'; ' if values else ''}{values}>"

    # What follows serves the engine and is no part of the public interface.

    @property
    def system(self) -> System:
        return self._built.system

    @cached_property
    def constants(self) -> Floats:
        """The values of `system.constants`."""
        return _frozen([*self._values.values(), *self._anchors])

    @property
    def _anchors(self) -> tuple[float, ...]:
        return (self._description.conserved or self._description.guess or (1.0,) * self.system.size)[
            : len(self.system.anchors)
        ]

    @cached_property
    def _extents(self) -> Floats:
        expressions = (*self.system.lags, *self.system.lengths)
        if all(expression.is_Number for expression in expressions):
            return _frozen([float(expression) for expression in expressions])
        return _frozen(self.system.derived(compile_extents)(np.array([self.constants]))[0])

    @property
    def lags(self) -> Floats:
        return self._extents[: len(self.system.lags)]

    @property
    def lengths(self) -> Floats:
        return self._extents[len(self.system.lags) :]

    def _origin(self) -> "Model | None":
        """The latest of the models that this one was made from that has an equilibrium."""
        unsolved, model = [], self._parent
        while model is not None and "_outcome" not in vars(model):
            unsolved.append(model)
            model = model._parent
        while model is not None and not isinstance(model._outcome, Found):
            model = model._parent
        # Oldest first, so that a long line of models needs no deep recursion.
        for later in reversed(unsolved):
            model = later if isinstance(later._outcome, Found) else model
        return model

    @cached_property
    def _outcome(self) -> Found | str:
        """The equilibrium, or why there is none."""
        origin, guess = self._origin(), self._description.guess
        places = self._description.structure.places
        try:
            if origin is not None:
                return self._carried_from(origin)
            steady = Steady(self.system, self.constants)
            if guess is None:
                return from_search(steady, self.variables, places.describe(()))
            return from_guess(steady, np.array(guess), self.variables, places.describe(("equilibrium",)))
        except NoEquilibriumError as error:
            return str(error)

    def _carried_from(self, origin: "Model") -> Found:
        start, names = origin.constants, list(self._values)

        def where(constants: Floats) -> str:
            # Rounding leaves a trace of the line's length in a value that should read as 0.
            trace = 1e-7 * np.minimum(abs(start), abs(self.constants)) * (start * self.constants < 0)
            values = np.where(abs(constants) < trace, 0, constants)
            return listed([f"{names[i]} = {values[i]:.6g}" for i in np.flatnonzero(start != self.constants)])

        state, notes = carry(self.system, origin.state, lambda: origin.scales, start, self.constants, where)
        assert isinstance(origin._outcome, Found)
        return Found(state, (*origin._outcome.warnings, *notes))

    @cached_property
    def state(self) -> Floats:
        """The equilibrium, in the order of the variables."""
        if isinstance(self._outcome, str):
            raise NoEquilibriumError(self._outcome)
        return _frozen(self._outcome.state)

    @cached_property
    def scales(self) -> Floats:
        """A positive typical size of each variable, also where its equilibrium is 0."""
        steady, state, guess = Steady(self.system, self.constants), self.state, self._description.guess
        if self._root is None or not isinstance(self._root._outcome, Found):
            return _frozen(typical_sizes(steady, state, None if guess is None else np.array(guess)))
        if self._parent is None:
            state = without_traces(steady, state, self._root.scales)
        return _frozen(typical_sizes(steady, state, self._root.scales))

    def with_state(self, parameters: Mapping[str, float], state: Floats) -> "Model":
        """The model after these parameter changes, on this known equilibrium. Nothing is checked."""
        changes = {name: float(value) for name, value in parameters.items()}
        return self._changed(changes, _outcome=Found(_frozen(state)))

    def varied_parameter(self, name: str) -> str:
        """The declared spelling of a parameter that is to be scanned or swept."""
        name = self._parameter(name)
        if name in self._built.unused_parameters:
            used = [other for other in self._values if other not in self._built.unused_parameters]
            raise InputError(
                f"Parameter {name} is unused, so varying it changes nothing. "
                f"{remedy(name, used, 'parameters in use')}"
            )
        return name
