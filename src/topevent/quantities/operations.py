"""The operations that an expression can hold."""

from collections.abc import Callable

import numpy as np

from topevent.arrays import Values

OPERATIONS: dict[str, Callable[..., Values]] = {
    "neg": np.negative,
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
}
