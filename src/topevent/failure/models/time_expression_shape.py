"""How an expression behaves over time: its value, whether it can fall, and where it jumps or bends."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from topevent.arrays import Array, Values
from topevent.errors import InputError
from topevent.quantities.expression import (
    MISSION_TIME,
    Constant,
    Expression,
    Operation,
    Reference,
    depends_on_time,
    parts,
    references,
)
from topevent.quantities.open_psa_functions import in_full, tests_begun, under_test
from topevent.quantities.operations import OPERATIONS

MAX_SWITCHES = 40_000
_GRID = 1025
_HALVINGS = 44

Terms = Mapping[str, Values]


def value_of(form: Expression, terms: Terms, t: Values) -> Values:
    if isinstance(form, Constant):
        return np.float64(form.amount)
    if isinstance(form, Reference):
        return terms[form.name]
    assert isinstance(form, Operation)
    if form == MISSION_TIME:
        return np.asarray(t, dtype=float)
    return OPERATIONS[form.operator](*(value_of(operand, terms, t) for operand in form.operands))


class _Trend(NamedTuple):
    """What is certain of a function of time from 0 on; `positive` includes 0."""

    rises: bool = False
    falls: bool = False
    positive: bool = False
    negative: bool = False

    def negated(self) -> _Trend:
        return _Trend(self.falls, self.rises, self.negative, self.positive)


def never_falls(form: Expression, terms: Terms) -> bool:
    """True only where the form of the expression proves it."""
    return _trend(form, terms).rises


def _trend(form: Expression, terms: Terms) -> _Trend:
    if not isinstance(form, Operation):
        value = value_of(form, terms, 0.0)
        return _Trend(True, True, bool(np.all(value >= 0)), bool(np.all(value <= 0)))
    if form == MISSION_TIME:
        return _Trend(rises=True, positive=True)
    operator, trends = form.operator, [_trend(operand, terms) for operand in form.operands]
    first, others = trends[0], trends[1:]
    others_constant = all(other.rises and other.falls for other in others)
    if operator == "neg":
        return first.negated()
    if operator in ("add", "sub", "min", "max", "mean"):
        joined = [first, *(other.negated() if operator == "sub" else other for other in others)]
        trend = _Trend(*map(all, zip(*joined, strict=True)))
        return trend._replace(positive=any(one.positive for one in joined)) if operator == "max" else trend
    if operator == "mul" or (operator == "div" and others_constant):
        return _product(trends)
    if operator in ("exp", "sqrt") or (operator == "pow" and first.positive and others_constant and others[0].positive):
        return _Trend(first.rises, first.falls, positive=True)
    if operator == "exponential":
        return _Trend(rises=first.rises and others[0].rises, positive=True)
    if operator == "Weibull" or (operator == "GLM" and trends[2].negative):
        return _Trend(rises=trends[-1].rises and all(one.rises and one.falls for one in trends[:-1]), positive=True)
    return _Trend()


def _product(factors: list[_Trend]) -> _Trend:
    if not all(factor.positive or factor.negative for factor in factors):
        return _Trend()
    sizes = [factor if factor.positive else factor.negated() for factor in factors]
    size = _Trend(all(one.rises for one in sizes), all(one.falls for one in sizes), positive=True)
    return size.negated() if sum(not factor.positive for factor in factors) % 2 else size


def _test_phase(*arguments: Values) -> Values:
    _, _, _, interval, first, _, duration, *_, t = in_full(arguments)
    return 2 * tests_begun(interval, first, t) - under_test(interval, first, duration, t)


# For each operation that jumps or bends: a number that is constant for as long as it does neither.
_REGIMES: dict[str, Callable[..., Values]] = {
    **dict.fromkeys(("eq", "df", "lt", "gt", "leq", "geq"), lambda one, other: np.sign(one - other)),
    "abs": np.sign,
    "floor": np.floor,
    "ceil": np.ceil,
    "mod": lambda value, period: np.trunc(value / period),
    "min": lambda *values: np.argmin(np.broadcast_arrays(*values), axis=0),
    "max": lambda *values: np.argmax(np.broadcast_arrays(*values), axis=0),
    "Weibull": lambda scale, shape, location, t: np.sign(t - location),
    "periodic-test": _test_phase,
}


def switching_times(form: Expression, terms: Terms, end: float) -> list[Array]:
    """A matrix with a time in each row, and a column for each run where the runs differ."""
    # Inner operations come first, so that a condition on a saw-tooth is searched tooth by tooth.
    switches = [
        part
        for part in reversed(list(parts(form)))
        if isinstance(part, Operation) and part.operator in _REGIMES and depends_on_time(part)
    ]
    deciding = {name: terms[name] for switch in switches for name in references(_timing(switch))}
    found = []
    for column in range(max(map(np.size, deciding.values()), default=1)):
        own = {name: np.ravel(value)[column % np.size(value)] for name, value in terms.items()}
        grid, times = np.linspace(0, end, _GRID), np.zeros(0)
        for switch in switches:
            before, after = _changes(partial(_regime, switch, own), grid)
            grid, times = np.unique(np.concatenate([grid, before, after])), np.union1d(times, after)
        found.append(times)
    rows = max(map(len, found))
    return [np.array([np.pad(times, (0, rows - len(times))) for times in found]).T] if rows else []


def _timing(switch: Operation) -> Operation:
    """The arguments that decide when it switches: a test's rates do not."""
    if switch.operator != "periodic-test":
        return switch
    operands = switch.operands
    return switch._replace(operands=(*operands[3:5], operands[6], operands[10]) if len(operands) > 5 else operands[-3:])


def _regime(switch: Operation, terms: Terms, t: Array) -> Array:
    regime = _REGIMES[switch.operator](*(value_of(operand, terms, t) for operand in switch.operands))
    return np.asarray(np.nan_to_num(regime) + 0 * t)


def _changes(regime: Callable[[Array], Array], grid: Array) -> tuple[Array, Array]:
    """The times just before and just after each change, by halving every step of the grid that holds one."""
    low, high = grid[:-1], grid[1:]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        changed = regime(low) != regime(high)
        low, high = low[changed], high[changed]
        if len(low) > MAX_SWITCHES:
            raise InputError(f"its formula jumps more than the limit of {MAX_SWITCHES:,} times. Shorten the mission.")
    return low, high
