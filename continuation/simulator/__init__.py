"""Time integration of the full nonlinear equations: a witness that shares only the model with the engine."""

from continuation.simulator.results import Simulation, Summary

__all__ = ["Simulation", "Summary"]
