"""Names for the kinds of array that the engine passes about."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Complexes = NDArray[np.complex128]
# Booleans. NumPy's stubs type `any(axis=...)` as perhaps a scalar, so this name can only document.
Flags = Any
