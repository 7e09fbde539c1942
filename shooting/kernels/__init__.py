"""Compiled loops: arrays in, arrays out.

Predictors are stored one variable per array row (`columns[j, i]`), so that every inner loop
runs over contiguous memory.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
