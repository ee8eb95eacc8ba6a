"""Exact probabilities of Boolean structures. The engine knows no time, unit, name or file."""

from topevent.engine.estimate import Estimate
from topevent.engine.solution import Solution
from topevent.engine.solving import solve
from topevent.engine.structure import IndexedGate, Structure

__all__ = ["Estimate", "IndexedGate", "Solution", "Structure", "solve"]
