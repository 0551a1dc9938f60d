"""`trace`: discover, lay out, audit, and go round again until the audit has nothing more to say."""

import numpy as np
import shapely

from continuation.arclength import Stop
from continuation.arrays import Floats
from continuation.diagram.audit import Probes, count_and_seed
from continuation.diagram.branches import Discovery, check_branch_count
from continuation.diagram.faces import Faces, find_faces
from continuation.diagram.layout import Layout, curve_ends, lay_out
from continuation.diagram.network import build_network
from continuation.diagram.regions import build_regions
from continuation.diagram.results import Audit, Diagram
from continuation.diagram.seeds import guesses_at_branch_points, on_surface
from continuation.diagram.surface import MAX_SHEETS, Surface
from continuation.diagram.zones import CEASES, Zone, around, beyond_cutoff, cover_surface, where_it_ceases
from continuation.errors import InputError, UnsupportedError
from continuation.linear.census import lasting_contacts
from continuation.linear.critical import Critical
from continuation.linear.family import INSET, scattered_places
from continuation.linear.survey import TOO_LONG_A_DELAY, survey
from continuation.linear.window import Range, Window, checked_axis
from continuation.model import Model
from continuation.normal_forms.cubic import has_normal_forms

MAX_COUNTS = 50_000_000
"""The most pairs of a region and a mode whose roots are counted."""
MAX_WORK = 5e9
"""The same, times variables squared, times one plus the largest product of frequency and delay."""

MAX_NEAR_ROOTS = 10_000

_FEW_MODES = 12
_BARREN_ROUNDS, _MOST_ROUNDS = 6, 24
_MOST_SPLIT_LINKS = 400


def _check_crowding(critical: Critical, typical: Floats) -> None:
    """Refuse a hopeless window from two probes, since counting on the whole grid would take minutes."""
    if len(critical.modes) > _FEW_MODES and critical.family.lags(typical).any():
        near = len(survey(critical.family.sites(typical), critical.modes).modes) // len(typical)
        if near > MAX_NEAR_ROOTS:
            raise UnsupportedError(
                f"About {near:,} roots lie near the imaginary axis at each place here; the limit is "
                f"{MAX_NEAR_ROOTS:,}. Narrow the ranges, or shrink the domain or the delays."
            )


class _Tracer:
    def __init__(self, window: Window, grid: int) -> None:
        self.surface = surface = Surface(window, grid)
        self.window, self.cell = surface.family.window, 1 / (grid - 1)
        self.zones = [Zone(where_it_ceases(surface), CEASES)] if len(surface.ends) else []
        excluded = shapely.intersects_xy(self.zones[0].shape if self.zones else None, surface.places)
        self.coverage, resolved = cover_surface(surface, excluded)
        if self.coverage.cause:
            self.zones.append(Zone(beyond_cutoff(surface, self.coverage, resolved), self.coverage.cause))
        resolved &= ~excluded
        self.beyond = shapely.union_all([zone.shape for zone in self.zones]) if self.zones else None

        usable = (
            surface.vertices[resolved[surface.nodes]] if resolved[surface.nodes].any() else surface.vertices
        )
        self.typical = usable[(scattered_places(5, 1)[:, 0] * len(usable)).astype(np.intp)]
        self.typical = self.typical[np.argsort(np.abs(self.typical[:, :2] - 0.5).max(axis=1))]
        self.critical = Critical(surface.family, self.coverage.modes, surface.family.sites(self.typical))
        if resolved.any():
            _check_crowding(self.critical, self.typical[:2])
        self.discovery = Discovery(self.critical, surface, self.beyond)
        self.probes = Probes(self.critical, surface, self.beyond)
        self.probes.add_grid(resolved, self.discovery)
        unknown = resolved & ~self.probes.known[: len(resolved)]
        if unknown.any():
            self.zones.append(Zone(around(surface.places[unknown], 1.7 * self.cell), TOO_LONG_A_DELAY))
        counts = self.probes.counts[self.probes.known[self.probes.sheets]]
        check_branch_count(int(((np.ptp(counts, axis=0) + 1) // 2).sum()) if len(counts) else 0)
        count_and_seed(
            self.critical,
            surface.steep[~shapely.intersects_xy(self.beyond, surface.steep[:, :2])],
            self.discovery,
        )
        self.discovery.consider(guesses_at_branch_points(self.critical, surface))

    def _probe_faces(self, layout: Layout) -> tuple[Faces, np.ndarray]:
        folds = (layout.lanes.singular & ~layout.lanes.crossed)[layout.bundle.lanes]
        self.surface.folds = layout.bundle.points[folds, : self.surface.family.width]
        faces = find_faces(layout, self.zones)
        family, points, modes = self.critical.family, layout.bundle.points, len(self.critical.modes)
        turns = np.nan_to_num(points[:, self.critical.omega, None] * family.lags(points)).max(initial=0)
        counts = len(faces.places) * modes
        if counts > MAX_COUNTS or counts * family.model.system.size**2 * (1 + turns) > MAX_WORK:
            raise UnsupportedError(
                f"Counting the roots of {modes:,} modes in each of {len(faces.places):,} regions is past the "
                "limit. Narrow the ranges, or shrink the domain or the delays."
            )
        return faces, self.probes.add_linked(faces.places[[cause is None for cause in faces.causes]])

    def _audit(self, with_normal_forms: bool) -> tuple[Layout, Faces, np.ndarray, int]:
        discovery, probes = self.discovery, self.probes
        discovery.grow()
        grown, barren = True, 0
        for rounds in range(_MOST_ROUNDS + 1):
            if grown:
                layout = lay_out(discovery.lanes, discovery.curves, with_normal_forms, self.beyond)
                faces, indices = self._probe_faces(layout)
            wrong = probes.mismatches(layout)
            if not wrong.any() or barren == _BARREN_ROUNDS or rounds == _MOST_ROUNDS:
                break
            probes.split(wrong & (np.cumsum(wrong) % -(-wrong.sum() // _MOST_SPLIT_LINKS) == 0), discovery)
            grown = discovery.grow()
            barren = 0 if grown else barren + 1
        if wrong.any():
            ends = probes.links[wrong]
            ceases = np.diff(np.bincount(probes.sheets, minlength=len(probes.places))[ends])[:, 0] != 0
            for chosen, cause in (
                (ceases, CEASES),
                (~ceases, "the count of unstable roots changes there, but no curve could be traced"),
            ):
                if chosen.any():
                    self.zones.append(
                        Zone(around(probes.places[ends[chosen]].mean(axis=1), self.cell), cause)
                    )
            faces, indices = self._probe_faces(layout)
        return layout, faces, indices, int(wrong.sum())

    def _unfinished(self, layout: Layout, faces: Faces) -> list[str]:
        """What makes the diagram incomplete besides its zones."""
        gaps, kinds = [], layout.lanes.kinds()
        for lane, (stops, samples) in enumerate(zip(layout.stops, curve_ends(layout.bundle), strict=True)):
            mode = self.critical.modes.labels[layout.lanes.roots.modes[lane]][0]
            gaps += [
                f"A {kinds[lane]} branch of mode {mode} ends at "
                f"{self.window.describe(layout.bundle.points[sample, :2])}: {Stop(stop).message}."
                for stop, sample in zip(stops, samples, strict=True)
                if stop in (Stop.STALLED, Stop.UNBOUNDED, Stop.STEP_LIMIT)
            ]
        gaps = gaps[:5] + [f"{len(gaps) - 5} more branch ends stopped early."] * (len(gaps) > 5)
        nodes = len(self.surface.places)
        unknown = self.probes.places[nodes:][~self.probes.known[nodes:]]
        if len(unknown):
            gaps.append(f"The audit has a gap at {self.window.describe(unknown[0])}: {TOO_LONG_A_DELAY}.")
        if not self.discovery.finished:
            gaps.append("Some critical points were found but not traced. Narrow the ranges.")
        if not self.surface.exhausted:
            gaps.append(
                f"More than {MAX_SHEETS} equilibria lie over the window, and only some were followed."
            )
        if shapely.area(faces.polygons).sum() < 1 - 1e-4:
            gaps.append("Curves lie too close together for all the regions between them to be told apart.")
        return gaps

    def _touches(self) -> list[str]:
        touches = self.discovery.touches
        touches = touches[(np.abs(touches.points[:, :2] - 0.5) < 0.5 - INSET).all(axis=1)]
        touches = touches[on_surface(touches, self.surface)]
        rows, first = np.unique(touches.lanes.roots.modes, return_index=True)
        return [
            f"A root of mode {self.critical.modes.labels[row][0]} touches the imaginary axis "
            f"without crossing it at {self.window.describe(place)}; no curve is drawn for that."
            for row, place in zip(rows[:3], touches.points[first, :2], strict=False)
        ]

    def diagram(self, model: Model, criticality: bool) -> Diagram:
        layout, faces, indices, mismatches = self._audit(criticality and has_normal_forms(model))
        marginal = lasting_contacts(self.critical, self.typical[:2])
        regions = build_regions(self.window, self.critical.modes, faces, self.probes, indices, bool(marginal))
        stable = faces.polygons[[region.stable for region in regions]]
        network = build_network(layout, stable)

        gaps = [zone.warning(self.window) for zone in self.zones] + self._unfinished(layout, faces) + marginal
        x, y = self.window.axes
        return Diagram(
            model=model,
            x=x,
            y=y,
            branches=network.branches,
            arcs=network.arcs,
            points=network.points,
            regions=tuple(regions),
            first_curve=network.first_curve,
            cutoff=self.coverage.cutoff,
            audit=Audit(len(self.surface.levels), int(self.probes.known.sum()), mismatches),
            complete=not gaps,
            warnings=(*model.warnings, *gaps, *self._touches()),
        )


def trace(model: Model, x: Range, y: Range, *, grid: int = 17, criticality: bool = True) -> Diagram:
    """The whole bifurcation diagram of the model's equilibrium in two parameters.

    Parameters
    ----------
    x, y
        (name, low, high), or (name, low, high, "log") for a logarithmic axis.
    grid
        Probes along each axis, from which curves are sought and against which they are audited.
    criticality
        Whether to find each arc's criticality and the points where it changes, wherever normal forms exist.

    Returns
    -------
    A `Diagram`. Look at its `complete` and `warnings` before publishing it.
    """
    if not (isinstance(grid, int | np.integer) and 3 <= grid <= 257):
        raise InputError(f"grid is {grid!r}. Give a whole number of probes from 3 to 257.")
    window = Window(model, [checked_axis(model, x), checked_axis(model, y)])
    # Probing reaches places where the equations are undefined; the result reports what matters of that.
    with np.errstate(all="ignore"):
        return _Tracer(window, int(grid)).diagram(model, criticality)
