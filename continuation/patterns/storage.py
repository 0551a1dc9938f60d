"""Branches of patterns as versioned JSON."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from continuation.arrays import Floats
from continuation.documents import Document, Format, require, restored, restored_fields
from continuation.files import PathLike, write_text
from continuation.linear.window import checked_axis
from continuation.model import Model
from continuation.patterns.mesh import Mesh
from continuation.patterns.profile import Profile
from continuation.patterns.results import STOPS, Pattern, PatternBranch, PatternEvent
from continuation.plain import attributes, json_text

_FORMAT = Format("patterns", 1)
_HIGHEST_DEGREE = 12
_MOST_MODES = 10**6


@dataclass(frozen=True)
class _Series:
    """A profile as it is saved."""

    coefficients: Floats
    cells: int
    edges: Floats | None
    alternating: bool


def pattern_data(pattern: Pattern) -> dict[str, Any]:
    """Without its model: that is the branch's, at the pattern's value."""
    profile = pattern._profile
    edges = None if profile.mesh is None else profile.mesh.edges
    data = attributes(pattern) | {
        "series": _Series(profile.coefficients, profile.cells, edges, profile.alternating)
    }
    del data["model"]
    return data


def patterns_data(branch: PatternBranch) -> dict[str, Any]:
    events = [attributes(event) | {"family": event._family} for event in branch.events]
    for event in events:
        del event["pattern"]
    derived = {"parameter": branch.parameter, "stable_intervals": branch.stable_intervals}
    patterns = [pattern_data(pattern) for pattern in branch.patterns]
    return _FORMAT.stamped(attributes(branch) | derived | {"events": events, "patterns": patterns})


def save(branch: PatternBranch, path: PathLike) -> None:
    write_text(path, json_text(patterns_data(branch)))


def load(path: PathLike) -> PatternBranch:
    return read_patterns(Document.read(path))


def read_patterns(document: Document) -> PatternBranch:
    with _FORMAT.reading(document) as data:
        model = Model.from_dict(data["model"])
        fields = restored_fields(PatternBranch, data, {}, model=model, patterns=(), events=())
        axis = checked_axis(model, fields["axis"])
        require(fields["stop"] in STOPS and fields["tolerance"] > 0, "its stop or its tolerance is unknown")
        patterns = tuple(_pattern(model, axis.name, item) for item in data["patterns"])
        require(
            {pattern.kind for pattern in patterns} == {fields["kind"]}, "its patterns are not of its kind"
        )
        events = tuple(_event(model, patterns, item) for item in data["events"])
        fields.update(patterns=patterns, events=events)
        return PatternBranch(**fields)


def _pattern(model: Model, parameter: str, data: Any) -> Pattern:
    fields = restored_fields(Pattern, data, {}, "a pattern", model=model)
    series = restored(_Series, data["series"], {}, "a pattern's series")
    coefficients, period = series.coefficients, fields["period"]
    nodes, size, harmonics = coefficients.shape
    names = set(model.variables)
    require(
        size == len(names) and set(fields["minimum"]) == set(fields["maximum"]) == names,
        "a pattern's variables are not the model's",
    )
    require(
        np.isfinite(coefficients).all()
        and (
            (0 < series.cells * harmonics < _MOST_MODES and model.lengths.size)
            or (series.cells, harmonics) == (0, 1)
        ),
        "a pattern's series does not fit the domain",
    )
    mesh = None
    if fields["kind"] == "steady":
        require(nodes == 1 and period is None and not series.alternating, "a steady pattern depends on time")
    else:
        mesh = Mesh(series.edges, nodes // (len(series.edges) - 1))
        fits = mesh.size == nodes and 1 < mesh.degree <= _HIGHEST_DEGREE and 0 < period < np.inf
        spans = mesh.edges.ndim == 1 and (mesh.edges[0], mesh.edges[-1]) == (0, 1) and (mesh.widths > 0).all()
        require(fields["kind"] == "periodic" and fits and spans, "an orbit's series does not fit its times")
    fields["model"] = model.with_parameters(**{parameter: fields["value"]})
    return Pattern(**fields, _profile=Profile(coefficients, series.cells, mesh, period, series.alternating))


def _event(model: Model, patterns: tuple[Pattern, ...], data: Any) -> PatternEvent:
    fields = restored_fields(PatternEvent, data, {}, "an event", pattern=None)
    index, family = fields["index"], restored(int, data["family"], {}, "an event's family")
    require(0 < index < len(patterns), "an event is not on the branch")
    cells = patterns[index]._profile.cells
    require(0 <= family <= (cells // 2 if cells else _MOST_MODES), "an event's family is not its pattern's")
    fields["pattern"] = patterns[index]
    return PatternEvent(**fields, _family=family, _behind=patterns[index - 1], _model=model)
