"""The array type that carries times, parameters and probabilities."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
