"""Time integration of the full nonlinear equations: a witness that shares only the model with the engine.

`interface` checks the arguments, and `run` is the loop. A step is made by `stepper` from `radau` (the
method), `equations` (the rates, on a `grid` of `lines`), `newton` and `history`. `pacing` chooses its
length and `adaptation` its grid. `summary` judges the last stretch, which `window` interpolates.
"""

from continuation.simulator.interface import simulate, simulate_batch
from continuation.simulator.results import Simulation, Summary

__all__ = ["Simulation", "Summary", "simulate", "simulate_batch"]
