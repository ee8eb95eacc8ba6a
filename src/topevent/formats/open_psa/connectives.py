"""A gate as a formula of the standard, within what SCRAM accepts of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Connective(NamedTuple):
    tag: str
    arguments: tuple[Connective | str, ...]
    least: str | None = None


def formula(kind: str, inputs: Sequence[str], k: int | None) -> Connective | str:
    """SCRAM wants two or more distinct arguments, two for xor, and a vote that is neither 1 nor all."""
    names = tuple(dict.fromkeys(map(str, inputs)))
    if len(names) == 1:
        return Connective("not", names) if kind in ("not", "nand", "nor") else names[0]
    if kind == "xor":
        half = len(names) // 2
        return Connective("xor", (formula(kind, names[:half], k), formula(kind, names[half:], k)))
    if kind == "at_least" and k not in (1, len(names)):
        return Connective("atleast", names, str(k))
    if kind == "at_least":
        return Connective("or" if k == 1 else "and", names)
    return Connective("and" if kind == "inhibit" else kind, names)
