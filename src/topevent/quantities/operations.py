"""The operations that an expression can hold, by their names in Open-PSA. A model file can spell the first six."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from topevent.arrays import Values
from topevent.quantities import open_psa_functions

Function = Callable[..., Values]


def _chained(step: Function) -> Function:
    return lambda *operands: reduce(step, operands)


def _truth(test: Function) -> Function:
    """1 or 0; but what is undefined stays so, and does not pass for false."""
    return lambda *operands: np.where(np.isnan(sum(map(np.abs, operands))), np.nan, test(*operands))[()]


def _switch(*operands: Values) -> Values:
    """Pairs of a condition and a value, then the value for when none holds."""
    chosen = operands[-1]
    for condition, value in zip(operands[-3::-2], operands[-2::-2], strict=True):
        chosen = np.where(np.isnan(condition), np.nan, np.where(condition != 0, value, chosen))[()]
    return chosen


def _probit(level: Values) -> Values:
    from statistics import NormalDist

    return np.vectorize(lambda one: NormalDist().inv_cdf(one) if 0 < one < 1 else np.nan)(level)[()]


OPERATIONS: dict[str, Function] = {
    "neg": np.negative,
    "add": _chained(np.add),
    "sub": _chained(np.subtract),
    "mul": _chained(np.multiply),
    "div": _chained(np.divide),
    "pow": np.power,
    **{name: getattr(np, name) for name in ("abs", "exp", "log", "log10", "sqrt", "ceil", "floor")},
    **{name: getattr(np, name) for name in ("cos", "cosh", "sin", "sinh", "tan", "tanh", "acos", "asin", "atan")},
    "mod": np.fmod,
    "min": _chained(np.minimum),
    "max": _chained(np.maximum),
    "mean": lambda *operands: sum(operands) / len(operands),
    "not": _truth(np.logical_not),
    "and": _truth(lambda *operands: reduce(np.logical_and, operands, np.True_)),
    "or": _truth(lambda *operands: reduce(np.logical_or, operands, np.False_)),
    "eq": _truth(np.equal),
    "df": _truth(np.not_equal),
    "lt": _truth(np.less),
    "gt": _truth(np.greater),
    "leq": _truth(np.less_equal),
    "geq": _truth(np.greater_equal),
    "ite": _switch,
    "switch": _switch,
    "exponential": open_psa_functions.exponential,
    "GLM": open_psa_functions.glm,
    "Weibull": open_psa_functions.weibull,
    "periodic-test": open_psa_functions.periodic_test,
    # Not in the standard: it turns the confidence level of an error factor into standard deviations.
    "probit": _probit,
}
