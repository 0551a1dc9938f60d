"""Pseudo-arclength continuation of F(z) = 0, for N - 1 equations in N unknowns.

Any number of curves advance together as lanes of one array, each with its own step and stop reason.
This package knows residuals and Jacobians, and nothing of models.
"""

from continuation.arclength.curves import Curve, Stop
from continuation.arclength.equations import BorderedSolver, Equations, pointwise
from continuation.arclength.events import Event, locate
from continuation.arclength.sampling import refine
from continuation.arclength.step import Settings
from continuation.arclength.stepper import follow

__all__ = [
    "BorderedSolver",
    "Curve",
    "Equations",
    "Event",
    "Settings",
    "Stop",
    "follow",
    "locate",
    "pointwise",
    "refine",
]
