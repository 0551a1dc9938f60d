"""Sweeps: one diagram for each value of further parameters, on local processes or a Dask cluster."""

from continuation.atlas.results import Atlas
from continuation.atlas.sweeping import sweep

__all__ = ["Atlas", "sweep"]
