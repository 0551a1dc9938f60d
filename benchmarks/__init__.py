"""Timings against peers and against size. Each module prints Markdown tables; `make bench` runs them all."""

import os

# Every figure is for one core; set before NumPy or JAX loads.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
