"""Each result in words and tables: one module per command, named for it, with a function `present`."""

from __future__ import annotations

from importlib import import_module

from topevent.analysis.core.result import Result
from topevent.render.blocks import Block


def blocks_of(result: Result) -> list[Block]:
    blocks: list[Block] = import_module(f"{__name__}.{result.command}").present(result)
    return blocks
