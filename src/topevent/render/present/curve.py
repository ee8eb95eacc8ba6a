"""The means over the mission and their SIL bands, then the curve's points."""

from __future__ import annotations

from topevent.analysis.curve import CurveResult
from topevent.render import wording
from topevent.render.blocks import Block, Cell, Number, Paragraph, Table, figure
from topevent.units import duration

_SIL_NOTE = (
    "A SIL band is the probabilistic criterion of IEC 61508 alone. "
    "A claim also needs the architectural constraints and the systematic capability."
)


def present(result: CurveResult) -> list[Block]:
    points = list(zip(result.times_h, result.probability, result.frequency_per_h, strict=True))
    columns = ("Time (h)", result.meaning.capitalize(), "Frequency (/h)")
    return [*wording.answer_blocks(result, result.value), *summary(result), Table("Curve", columns, points)]


def summary(result: CurveResult) -> list[Block]:
    frequency, mttf, lasting = result.mean_frequency_per_h, result.mttf_h, bool(result.max_probability)
    facts: list[tuple[str, Cell]] = [
        ("Mean probability (PFDavg)", result.mean_probability if lasting else None),
        ("Peak probability", result.max_probability if lasting else None),
        ("Mean frequency (PFH)", None if frequency is None else wording.measured(frequency, "mean_frequency")),
        ("Expected occurrences", result.expected_failures),
        (
            "Downtime",
            f"{figure(result.downtime_min_per_year)} min a year"
            if result.meaning == "unavailability" and lasting
            else None,
        ),
        (
            "MTTF",
            None
            if mttf is None
            else Number(mttf, duration(mttf) if mttf < float("inf") else "inf: it may never occur"),
        ),
        ("SIL band, low demand", _band(result.sil_low_demand)),
        ("SIL band, high demand", _band(result.sil_high_demand)),
    ]
    return [Table("Over the mission", (), [fact for fact in facts if fact[1] is not None]), Paragraph(_SIL_NOTE)]


def _band(level: int | None) -> str:
    return "does not apply" if level is None else f"SIL {level}" if level else "below SIL 1"
