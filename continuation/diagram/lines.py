"""Equilibria followed along straight lines of the window."""

from dataclasses import dataclass

import numpy as np

from continuation.arclength import Curve, Settings, follow
from continuation.arclength.corrector import dots
from continuation.arclength.events import sign_changes, zeros_between
from continuation.arclength.sampling import Bundle
from continuation.arrays import Floats, Ints
from continuation.linear.critical import Critical
from continuation.linear.family import Family

_SETTINGS = Settings(first_step=0.1, max_step=0.3, max_steps=600)


@dataclass(frozen=True)
class Lines:
    """A lane a line along `axes`; the other coordinate is `offsets` + `slopes` times that one."""

    family: Family
    axes: Ints
    offsets: Floats
    slopes: Floats

    @staticmethod
    def through(family: Family, points: Floats, axes: Ints, slopes: Floats | float = 0.0) -> "Lines":
        rows, slopes = np.arange(len(points)), np.broadcast_to(slopes, len(points))
        return Lines(family, axes, points[rows, 1 - axes] - slopes * points[rows, axes], slopes)

    def __call__(self, points: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        axes, unit = self.axes[lanes], np.eye(self.family.width)
        normals = unit[1 - axes] - self.slopes[lanes, None] * unit[axes]
        on_line = (dots(normals, points) - self.offsets[lanes])[:, None], normals[:, None]
        return Critical.beneath(self.family.equations(points), on_line)

    def follow(self, starts: Floats, low: Floats | float, high: Floats | float) -> list[Curve]:
        moving = np.arange(self.family.width) == self.axes[:, None]
        return follow(
            self,
            starts,
            lower=np.where(moving, np.reshape(low, (-1, 1)), -np.inf),
            upper=np.where(moving, np.reshape(high, (-1, 1)), np.inf),
            scale=self.family.floors,
            relative=self.family.relative,
            settings=_SETTINGS,
            halt=self.family.escapes,
        )

    def bundle(self, curves: list[Curve]) -> Bundle:
        """With a sample at every fold, so that each segment runs one way."""
        bundle = Bundle.of(self, curves).refined(1e-3)
        axes = self.axes[bundle.lanes]
        speeds = bundle.tangents[np.arange(len(axes)), axes]
        turns = sign_changes(bundle, speeds)
        folds = zeros_between(
            bundle,
            lambda points, tangents, which: tangents[np.arange(len(which)), axes[turns[which]]],
            turns,
            speeds[turns],
            speeds[turns + 1],
        )
        return bundle.with_samples(folds.segments, folds.fractions, folds.points, folds.tangents)

    def passes(self, bundle: Bundle, segments: Ints, levels: Floats) -> tuple[Ints, Floats]:
        """Which of the pairs (segment, level) meet, and the points where they do."""
        axes = self.axes[bundle.lanes[segments]]
        before, after = (bundle.points[segments + end, axes] - levels for end in (0, 1))
        pairs = np.flatnonzero((before < 0) != (after < 0))
        axes, levels = axes[pairs], levels[pairs]
        zeros = zeros_between(
            bundle,
            lambda points, tangents, which: points[np.arange(len(which)), axes[which]] - levels[which],
            segments[pairs],
            before[pairs],
            after[pairs],
        )
        return pairs[zeros.which], zeros.points
