"""From a model's structure to its System, once for each structure."""

from dataclasses import dataclass, replace
from functools import lru_cache

import symengine

from continuation.kernel import Expression
from continuation.model import limits
from continuation.model.description import Structure
from continuation.model.domain import size_key
from continuation.model.laws import conservation_laws
from continuation.model.places import Entry, TextError
from continuation.model.regularity import Regularity
from continuation.model.syntax import Node, parse
from continuation.model.system import System
from continuation.model.translate import Source, Translator


@dataclass(frozen=True)
class Built:
    """A System, with what messages need: each lag's place and text, and the names that nothing uses."""

    system: System
    lag_sources: tuple[tuple[Entry, str], ...]
    unused_parameters: tuple[str, ...]
    unused_definitions: tuple[str, ...]


def _parsed(structure: Structure, entry: Entry, text: str) -> Node:
    with structure.places.within(entry, text):
        return parse(text)


def _rates(structure: Structure, translator: Translator) -> tuple[Expression, ...]:
    rates, size = [], 0
    for name, text in structure.equations:
        entry = ("equations", name)
        term = translator.scalar(_parsed(structure, entry, text), Source(entry, text))
        rates.append(term.value)
        size += term.size
        with structure.places.within(entry):
            if size > limits.TOTAL_SIZE:
                raise TextError(
                    f"with their definitions written out the equations have more than {limits.TOTAL_SIZE:,} "
                    "parts, which is the limit. Simplify them."
                )
    return tuple(rates)


def _lengths(structure: Structure, translator: Translator) -> tuple[Expression, ...]:
    lengths = []
    entry = ("domain", size_key(structure.domain))
    for text in map(str, structure.domain.sizes):
        length = translator.scalar(_parsed(structure, entry, text), Source(entry, text)).value
        with structure.places.within(entry):
            if translator.varies(length):
                raise TextError(
                    "a domain that changes with the state is not supported. Use parameters and numbers only.",
                    unsupported=True,
                )
        lengths.append(length)
    return tuple(lengths)


def _with_steady_equations(system: System) -> System:
    present = system.states[0]
    steady = [system.uniform(rate) for rate in system.rates]
    laws = conservation_laws(steady, present)
    anchors = tuple(symengine.Symbol(f"a{i}") for i in range(system.size)) if laws else ()
    for law in laws:
        parts = zip(law.weights, present, anchors, strict=True)
        steady[law.row] = symengine.Add(*(weight * (state - anchor) for weight, state, anchor in parts))
    return replace(system, laws=laws, anchors=anchors, steady=tuple(steady))


@lru_cache(maxsize=64)
def build(structure: Structure) -> Built:
    definitions = {
        name: (text, _parsed(structure, ("definitions", name), text)) for name, text in structure.definitions
    }
    translator = Translator(structure, definitions)
    rates, lengths = _rates(structure, translator), _lengths(structure, translator)
    system = System(
        states=tuple(translator.states.values()),
        lags=tuple(translator.states),
        parameters=tuple(translator.parameters.values()),
        operators=tuple(translator.operators.values()),
        rates=rates,
        lengths=lengths,
        laws=(),
        anchors=(),
        steady=(),
    )
    regularity = Regularity(system)
    for (name, _), rate in zip(structure.equations, rates, strict=True):
        with structure.places.within(("equations", name)):
            regularity.check(rate)
    used_definitions = {name for name, _ in translator.expanded}
    unused_definitions = tuple(name for name in definitions if name not in used_definitions)
    # These are checked only now, so that their delays and operators stay out of the system.
    for name in unused_definitions:
        translator.definition(name)

    inner = [part for operator in system.operators for part in (operator.coefficient, operator.argument)]
    used = set().union(*(part.free_symbols for part in (*rates, *lengths, *system.lags, *inner)))
    return Built(
        _with_steady_equations(system),
        tuple(translator.lag_sources[lag] for lag in system.lags[1:]),
        tuple(name for name, symbol in translator.parameters.items() if symbol not in used),
        unused_definitions,
    )
