"""Event probabilities, for any times and columns, through one solved structure."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from topevent.analysis.circuit import Circuit
from topevent.arrays import Array, Values
from topevent.budget import Budget
from topevent.engine import Solution
from topevent.errors import InputError, Notice, Problem, Problems
from topevent.failure.base import Process, State
from topevent.model.binding import Binding
from topevent.model.graph import listed

_CELLS_AT_ONCE = 2**21


def _narrowed(times: Array) -> Array:
    """Where all columns have the same times, an event that does not vary among them is evaluated once."""
    return times[:, :1] if times.shape[1] > 1 and (times == times[:, :1]).all() else times


class Evaluation:
    """Times have the shape (times, columns). Curves, sweeps and samples differ only in which of the two is long."""

    def __init__(self, binding: Binding, tops: Sequence[str], budget: Budget, columns: int = 1) -> None:
        self.binding, self.model, self.budget, self.columns = binding, binding.model, budget, columns
        self.circuit = Circuit.of(self.model, tops)
        self.notices: list[Notice] = []
        with np.errstate(all="ignore"):
            self.processes = [
                binding.process(leaf.name) if leaf.group is None else binding.part(leaf.group, leaf.members)
                for leaf in self.circuit.leaves
            ]
            self.varying = [number for number, process in enumerate(self.processes) if process.varies]
            self._constants = self._stack([None if one.varies else one.state(0.0) for one in self.processes])
        if self.varying and binding.mission_time is None:
            names = listed(self.circuit.leaves[number].event for number in self.varying[:3])
            raise InputError(
                f"there is no mission time, and some events depend on time, such as {names}. "
                "Give mission_time in the model, or --time '1 year'."
            )
        self.mission: Array = np.zeros((1, columns)) + (0.0 if binding.mission_time is None else binding.mission_time)

    def _stack(self, states: Sequence[State | None]) -> Array:
        """[failed or working, leaf, column]; a leaf with no state gets one half."""
        stacked = np.full((2, len(states), self.columns), 0.5)
        for number, state in enumerate(states):
            if state is not None:
                stacked[0, number], stacked[1, number] = state
        return stacked

    @cached_property
    def fixed(self) -> Mapping[int, bool]:
        """The leaves that are certain or impossible throughout. An initiator, despite its 0, is neither."""
        impossible, certain = (~states.any(axis=1) for states in self._constants)
        return {
            number: bool(certain[number])
            for number in np.flatnonzero(impossible | certain).tolist()
            if not (self.processes[number].instantaneous or self.processes[number].restored)
        }

    def solution(self, *gates: str, budget: Budget | None = None, folded: bool = False) -> Solution:
        return self.circuit.solution(gates, self.fixed, budget or self.budget, folded=folded)

    def under(self, gate: str) -> list[Process]:
        return [self.processes[number] for number in self.circuit.below(gate).leaves]

    def states(self, times: Array, *, asked: bool = False) -> tuple[Array, Array]:
        """p and its complement as [leaf, time × column]. Times that a user `asked` for snap to the tests."""
        states = np.empty((2, len(self.processes), *times.shape))
        states[:] = self._constants[:, :, None]
        problems, times = Problems(), _narrowed(times)
        with np.errstate(all="ignore"):
            for number in self.varying:
                process = self.processes[number]
                try:
                    states[0, number], states[1, number] = process.state(process.instant(times) if asked else times)
                except InputError as error:
                    problems.extend(self._about(number, error))
        problems.raise_any()
        self._refuse_undefined(states[0])
        p, q = states.reshape(2, len(self.processes), states[0, :1].size)
        return p, q

    def intensities(self, times: Array, leaves: Sequence[int], *, asked: bool = False) -> Array:
        """w as [leaf, time × column]; 0 for all but `leaves`."""
        intensities, size, times = np.zeros((len(self.processes), *times.shape)), times.size, _narrowed(times)
        with np.errstate(all="ignore"):
            for number in leaves:
                process = self.processes[number]
                try:
                    intensities[number] = process.intensity(process.instant(times) if asked else times)
                except InputError as error:
                    raise InputError(self._about(number, error)) from None
        self._refuse_undefined(intensities)
        return intensities.reshape(len(self.processes), size)

    def standing(self) -> Array:
        """The states with only what is there from the start, and no failure that has an intensity."""
        with np.errstate(all="ignore"):
            return self._stack([process.standing() for process in self.processes])

    def probabilities(self, gates: Sequence[str], times: Array, *, asked: bool = False) -> Array:
        """[occurs or not, gate, time, column]."""
        solution = self.solution(*gates)
        parts = [np.array(solution.probabilities(*self.states(part, asked=asked))) for part in self.batches(times)]
        return np.concatenate(parts, axis=2).reshape(2, len(gates), *times.shape)

    def batches(self, times: Array) -> Iterator[Array]:
        """The times in pieces that bound the memory and let the budget be kept."""
        rows = max(1, _CELLS_AT_ONCE // (max(1, len(self.processes)) * self.columns))
        for start in range(0, len(times), rows):
            if start:
                self.budget.check("following the tree over the mission")
            yield times[start : start + rows]

    def breakpoints(self, gates: Sequence[str], end: Values) -> list[Values]:
        found: dict[bytes, Values] = {}
        for number in sorted({leaf for gate in gates for leaf in self.circuit.below(gate).leaves}):
            try:
                with np.errstate(all="ignore"):
                    found |= {np.asarray(times).tobytes(): times for times in self.processes[number].breakpoints(end)}
            except InputError as error:
                raise InputError(self._about(number, error)) from None
        return list(found.values())

    def warnings(self) -> list[Notice]:
        """What the events warn of at the mission time, and what the analysis has added."""
        by_notice: dict[Notice, list[str]] = {}
        with np.errstate(all="ignore"):
            for name in self.circuit.events:
                for notice in (*self.binding.notices(name), *self.binding.process(name).notices(self.mission)):
                    by_notice.setdefault(notice, []).append(name)
        about_events = [
            Notice(code, f"event{'s' if len(names) > 1 else ''} {listed(names)}: {message}")
            for (code, message), names in by_notice.items()
        ]
        return [*about_events, *self.notices]

    def _about(self, number: int, error: InputError) -> list[Problem]:
        name = self.circuit.leaves[number].event
        return error.within(f"event '{name}'", self.model.events[name].place)

    def _refuse_undefined(self, values: Array) -> None:
        if np.isnan(values).any():
            cause = InputError("its model gives no number at this time: its values are too extreme to compute.")
            raise InputError(self._about(int(np.argwhere(np.isnan(values))[0, 0]), cause))
