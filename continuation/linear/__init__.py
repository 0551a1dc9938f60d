"""Linear theory: characteristic matrices, root counts, the mode cut-off, and scans."""

from continuation.linear.results import Crossing, Cutoff, Dispersion, Scan, Stability
from continuation.linear.scanning import scan
from continuation.linear.spectrum import dispersion, equilibria, stability
from continuation.linear.window import Axis

__all__ = [
    "Axis",
    "Crossing",
    "Cutoff",
    "Dispersion",
    "Scan",
    "Stability",
    "dispersion",
    "equilibria",
    "scan",
    "stability",
]
