"""What must hold of the diagram of a random model."""

import math
from collections import Counter, defaultdict

import numpy as np
import shapely

from continuation import Diagram, scan
from continuation.plain import plain
from tests.witness.brute_force import Undecided, modes, singularity

DRAWING_ERROR = 2e-3
"""How far a polyline may be from its curve, as a share of the window."""


def unit(diagram, item):
    """The places of a curve, or the place of a point, in a window scaled to the unit square."""
    return np.stack([diagram.x.unit(item.x), diagram.y.unit(item.y)], axis=-1)


def value(diagram, place):
    return [
        float(np.clip(a.value(u), a.low, a.high)) for a, u in zip((diagram.x, diagram.y), place, strict=True)
    ]


def beside(diagram, curve, generator, distance):
    """Places to the left and right of a sample of the curve, and then of the middle of a chord."""
    places = unit(diagram, curve)
    index = generator.integers(len(places) - 1)
    chord = places[index + 1] - places[index]
    left = distance * np.array([-chord[1], chord[0]]) / np.hypot(*chord)
    return [foot + side * left for foot in (places[index], places[index] + chord / 2) for side in (1, -1)]


def probing_places(diagram, generator):
    places = list(generator.random((8, 2)))
    places += [unit(diagram, diagram.regions[i]) for i in generator.permutation(len(diagram.regions))[:4]]
    for distance in (1e-4, 1e-6) if diagram.arcs else ():
        places += beside(diagram, generator.choice(diagram.first_curve or diagram.arcs), generator, distance)
        places += beside(diagram, generator.choice(diagram.arcs), generator, distance)[2:]
    for index in generator.permutation(len(diagram.points))[:2]:
        places.append(unit(diagram, diagram.points[index]) + 1e-4 * generator.normal(size=2))
    return [place for place in places if (np.abs(place - 0.5) < 0.5).all()]


def check_counts(case, diagram, generator):
    """Hold `region_at` against brute force, and return at how many places that was possible."""
    compared = 0
    for place in probing_places(diagram, generator):
        x, y = value(diagram, place)
        region = diagram.region_at(x, y)
        if region.unresolved:
            assert not diagram.complete
            continue
        try:
            found = case.unstable(x, y)
        except Undecided:
            continue
        counts = sorted(sum(by_mode.values()) for by_mode in found)
        where = f"region_at({x!r}, {y!r}) is {region}; brute force has {found}"
        assert list(region.unstable_counts) == counts, where
        assert region.stable == (0 in counts), where
        least = [set(by_mode) for by_mode in found if sum(by_mode.values()) == counts[0]]
        # On the unbounded line the constant mode is one wavenumber of the band.
        named = {None if case.kind == "unbounded" else mode for mode in region.unstable_modes}
        assert named in (least or [set()]), where
        compared += 1
    return compared


def _assert_root(case, x, y, state, mode, wavenumber, omega):
    values = case.at(x, y)
    where = f"mode {mode} at ({x!r}, {y!r}), omega {omega!r}"
    # The uniform equilibrium folds and branches under Dirichlet conditions too, where no mode is constant.
    if case.kind != "unbounded" and (wavenumber or omega):
        listed = modes(case.kind, case.boundary, case.lengths(values), wavenumber)
        assert math.isclose({label: k for label, k, _ in listed}[mode], wavenumber, rel_tol=1e-7), where
    assert singularity(case.linear(values, state), wavenumber, omega, wavenumber == 0) < 1e-7, where
    # A fold's state is known only to the square root of the error in its place.
    nearby = case.states(values | ({"h": max(values["h"], 0)} if "h" in values else {}))
    assert any(np.allclose(state, exact, rtol=1e-4) for exact in nearby), f"{where}: state {state}"


def check_roots_on_axis(case, diagram, generator):
    for branch in diagram.branches:
        assert branch.omega.any() == (branch.kind == "hopf")
        for i in (0, generator.integers(len(branch.x)), -1):
            _assert_root(
                case,
                branch.x[i],
                branch.y[i],
                branch.states[i],
                branch.mode,
                branch.wavenumber[i],
                branch.omega[i],
            )
    for point in diagram.points:
        state = np.array(list(point.model.equilibrium.values()))
        for root in zip(point.modes, point.wavenumbers, point.omegas, strict=True):
            _assert_root(case, point.x, point.y, state, *root)


def check_graph(diagram):
    graph = diagram.graph
    assert graph.number_of_edges() == len(diagram.arcs)
    lengths = np.zeros(len(diagram.branches))
    for arc in diagram.arcs:
        places = unit(diagram, arc)
        assert (np.abs(places - 0.5) <= 0.5 + 1e-9).all(), f"{arc} leaves the window"
        lengths[arc.branch] += shapely.LineString(places).length
        for node, end in ((arc.start, places[0]), (arc.end, places[-1])):
            at = diagram.x.unit(graph.nodes[node]["x"]), diagram.y.unit(graph.nodes[node]["y"])
            assert math.dist(at, end) < 1e-6, f"{arc} does not end at node {node}"
    for branch, length in zip(diagram.branches, lengths, strict=True):
        places = unit(diagram, branch)
        assert abs(shapely.LineString(places).length - length) < DRAWING_ERROR, f"arcs do not cover {branch}"
        for stop, end in zip(branch.stops, places[[0, -1]], strict=True):
            assert stop != "edge" or np.abs(end - 0.5).max() > 0.5 - 1e-5, f"{branch} ends short of the edge"
    places = [(diagram.x.unit(point.x), diagram.y.unit(point.y)) for point in diagram.points]
    for node, point in enumerate(diagram.points):
        # Where three curves pass through one place, their arcs meet at the first of its points.
        together = [node] + [other for other in range(node) if math.dist(places[other], places[node]) < 1e-7]
        arcs = [arc for *_, arc in graph.edges(next(filter(graph.degree, together), node), data="arc")]
        assert arcs, f"no arc meets {point}"
        assert point.on_boundary == any(arc.on_boundary for arc in arcs), f"{point} and its arcs differ"


def check_first_curve(case, diagram, generator):
    curve = diagram.first_curve
    assert Counter(map(id, curve)) == Counter(id(arc) for arc in diagram.arcs if arc.on_boundary)
    if {region.stable for region in diagram.regions} == {True, False}:
        assert curve, "stable and unstable regions, but no first curve"
    pieces = []
    for arc in curve:
        if pieces and math.dist(pieces[-1][-1], unit(diagram, arc)[0]) < 1e-5:
            pieces[-1] = np.vstack([pieces[-1], unit(diagram, arc)])
        else:
            pieces.append(unit(diagram, arc))
    for piece in pieces:
        ends = piece[[0, -1]]
        on_edges = (np.abs(ends - 0.5).max(axis=1) > 0.5 - 1e-4).all()
        assert on_edges or math.dist(*ends) < 1e-5, (
            f"a piece of the first curve runs from {ends[0]} to {ends[1]}"
        )

    lines = [shapely.LineString(unit(diagram, arc)) for arc in diagram.arcs]
    for index in generator.permutation(len(curve))[:3]:
        places = unit(diagram, curve[index])
        middle = len(places) // 2
        chord = places[middle + 1] - places[middle - 1] if len(places) > 2 else None
        others = [line for line, arc in zip(lines, diagram.arcs, strict=True) if arc is not curve[index]]
        others.append(shapely.box(0, 0, 1, 1).boundary)
        if chord is None or shapely.distance(shapely.Point(places[middle]), others).min() < DRAWING_ERROR:
            continue
        left = 1e-6 * np.array([-chord[1], chord[0]]) / np.hypot(*chord)
        try:
            sides = [case.unstable(*value(diagram, places[middle] + step)) for step in (left, -left)]
        except Undecided:
            continue
        assert [{} in side for side in sides] == [False, True], f"left and right of {curve[index]}: {sides}"


def _clear_level(diagram, across, generator):
    """A level at which no branch turns or ends, so that the polylines tell how often the curves cross it."""
    turns = [np.inf]
    for branch in diagram.branches:
        levels = unit(diagram, branch)[:, across]
        steps = np.diff(levels)
        turns += [levels[0], levels[-1], *levels[1:-1][steps[:-1] * steps[1:] <= 0]]
    levels = generator.uniform(0.02, 0.98, 8)
    return max(levels, key=lambda level: min(np.abs(np.array(turns) - level).min(), DRAWING_ERROR))


def check_scan(case, diagram, generator):
    """A scan along a line of the window meets just the branches that the diagram has there."""
    axes = (diagram.x, diagram.y)
    # Only a scan in h goes round the fold on to both equilibria.
    along = [axis.name for axis in axes].index("h") if case.family == "folded" else generator.integers(2)
    across = 1 - along
    level = _clear_level(diagram, across, generator)
    drawn = defaultdict(list)
    for branch in diagram.branches:
        places = unit(diagram, branch)
        for i in np.flatnonzero(np.diff(places[:, across] > level)):
            chord = places[i + 1] - places[i]
            place = places[i, along] + chord[along] * (level - places[i, across]) / chord[across]
            drawn[branch.kind, branch.mode].append(
                (place, DRAWING_ERROR * np.hypot(*chord) / abs(chord[across]))
            )

    axis, held = axes[along], {axes[across].name: float(axes[across].value(level))}
    span = (axis.name, axis.low, axis.high, *["log"] * axis.log)
    result = scan(diagram.model.with_parameters(**held), span)
    where = f"scan of {span} at {held}"
    assert result.complete, f"{where}: {result.warnings}"
    met = defaultdict(list)
    for crossing in result.crossings:
        met[crossing.kind, crossing.mode].append(axis.unit(crossing.value))
    for key in {*drawn, *met}:
        # What lies on the window's edge may be listed or not.
        expected = sorted(pair for pair in drawn[key] if abs(pair[0] - 0.5) < 0.5 - 1e-5)
        found = sorted(place for place in met[key] if abs(place - 0.5) < 0.5 - 1e-5)
        message = f"{where}: {key} is met at {found} and drawn at {expected}"
        assert len(found) == len(expected), message
        assert all(abs(a - b) <= error for a, (b, error) in zip(found, expected, strict=True)), message


def check_round_trip(diagram, generator, path):
    diagram.save(path)
    loaded = Diagram.load(path)
    assert plain(loaded) == plain(diagram)
    places = beside(diagram, diagram.arcs[0], generator, 1e-6) if diagram.arcs else [generator.random(2)]
    for place in places:
        assert plain(loaded.region_at(*value(diagram, place))) == plain(
            diagram.region_at(*value(diagram, place))
        )


def _lines(diagram, flip):
    lines = defaultdict(list)
    for branch in diagram.branches:
        key = branch.kind, branch.mode, branch.multiplicity
        lines[key].append(shapely.LineString(unit(diagram, branch)[:, ::flip]))
    return lines


def _areas(diagram):
    """The share of the window that has each verdict."""
    areas = Counter()
    for region in diagram.regions:
        outline, *holes = (
            np.column_stack([diagram.x.unit(x), diagram.y.unit(y)])
            for x, y in (ring.T for ring in (region.outline, *region.holes))
        )
        areas[region.stable, region.unstable_counts] += shapely.Polygon(outline, holes).area
    return areas


def _is_same_point(point, twin, time):
    return (point.kind, point.modes, point.on_boundary) == (
        twin.kind,
        twin.modes,
        twin.on_boundary,
    ) and np.allclose(point.omegas, np.array(twin.omegas) * time, rtol=1e-4)


def check_same_diagram(diagram, other, *, swapped=False, time=1.0):
    """`other` is `diagram`, but for swapped axes or durations that are `time` times as large."""
    assert diagram.complete == other.complete, diagram.warnings + other.warnings
    if not diagram.complete:
        return
    flip = -1 if swapped else 1
    lines, other_lines = _lines(diagram, 1), _lines(other, flip)
    sizes = [{key: len(group) for key, group in groups.items()} for groups in (lines, other_lines)]
    assert sizes[0] == sizes[1], f"numbers of branches differ: {sizes[0].items() ^ sizes[1].items()}"
    for key, group in lines.items():
        pair = shapely.MultiLineString(group), shapely.MultiLineString(other_lines[key])
        assert shapely.hausdorff_distance(*pair) < DRAWING_ERROR, f"{key} lies elsewhere"

    unmatched = list(other.points)
    for point in diagram.points:
        twins = [
            twin
            for twin in unmatched
            if math.dist(unit(diagram, point), unit(other, twin)[::flip]) < 1e-5
            and _is_same_point(point, twin, time)
        ]
        assert twins, f"only the first diagram has {point}"
        unmatched.remove(twins[0])
    assert not unmatched, f"only the second diagram has {unmatched}"

    arcs = [Counter((a.kind, a.mode, a.on_boundary, a.criticality) for a in d.arcs) for d in (diagram, other)]
    assert arcs[0] == arcs[1], f"arcs differ: {arcs[0] - arcs[1]} against {arcs[1] - arcs[0]}"
    areas, other_areas = _areas(diagram), _areas(other)
    assert all(abs(areas[key] - other_areas[key]) < DRAWING_ERROR for key in {*areas, *other_areas})
