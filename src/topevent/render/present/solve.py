"""The solution in a sentence."""

from __future__ import annotations

from topevent.analysis.solve import SolveResult
from topevent.render import wording
from topevent.render.blocks import Block, Paragraph
from topevent.units import duration


def present(result: SolveResult) -> list[Block]:
    solution = duration(result.solution) if result.unit == "h" else f"{result.solution:.6g} {result.unit}".strip()
    target = wording.measured(result.target, result.measure).text
    detail = (
        f"There the {result.basis} of {wording.named(result._model, result.top)} reaches the target of {target}. "
        f"The target is met {result.met} that value. {wording.settings_text(result)}"
    )
    return [Paragraph(f"{result.name} = {solution}", strong=True), Paragraph(detail.strip())]
