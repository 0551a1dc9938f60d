import os

import pytest

# Two test workers share two cores; set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_configure(config):
    config.addinivalue_line("markers", "soak: a long check, run only by `make soak` (MODETRACE_SOAK=1)")


def pytest_collection_modifyitems(items):
    if os.environ.get("MODETRACE_SOAK") != "1":
        for item in items:
            if item.get_closest_marker("soak"):
                item.add_marker(pytest.mark.skip(reason="long; run `make soak`"))
