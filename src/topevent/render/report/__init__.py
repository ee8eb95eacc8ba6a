"""A report that can be signed: one content, written as HTML, PDF, XLSX or Markdown.

`run_analyses` runs the analyses within one budget, `compose` tells them as a `Document`, and each kind of file has a
module with a function `write`.
"""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from importlib import import_module
from typing import Unpack

from topevent.analysis.core.setup import Options, whole_number
from topevent.analysis.measures.targets import Verdict
from topevent.analysis.uncertainty import MAX_SAMPLES
from topevent.errors import InputError, Notice
from topevent.files.output import StrPath, check_target, kind_of, write_whole
from topevent.model.model import Model
from topevent.model.traversal import input_files
from topevent.render.report.compose import compose
from topevent.render.report.request import DEFAULT_SAMPLES, Request, report_date
from topevent.render.report.run_analyses import Findings
from topevent.script_warnings import warns_caller

_WRITERS = {"html": "html", "pdf": "pdf", "xlsx": "xlsx", "md": "markdown"}


@dataclass(frozen=True)
class Report:
    """What `report` returns.

    Attributes
    ----------
    warnings : tuple of Notice
        Every warning that the report lists.
    targets : tuple of Verdict
        Its verdict on each target.

    Examples
    --------
    >>> import topevent as te
    >>> model = te.Model(gates={"top": {"or": ["a"], "target": {"probability": 0.01}}}, events={"a": 0.002})
    >>> te.report(model, "report.md").warnings
    ()
    """

    warnings: tuple[Notice, ...]
    targets: tuple[Verdict, ...]


@warns_caller
def report(
    model: Model,
    output: StrPath,
    *,
    date: str | datetime.date | None = None,
    author: str | None = None,
    checker: str | None = None,
    approver: str | None = None,
    reference: str | None = None,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 1,
    depth: int | None = None,
    **options: Unpack[Options],
) -> Report:
    """Run every analysis that applies to the model, and write one document that can be signed.

    Unless `measure` or the model chooses the measure, the report takes that of the top's target. With no target, and
    proof tests under the top, it takes "mean_probability".

    With event trees and no one top gate, the report is that of all the sequences. `top` may also name an outcome or a
    sequence.

    Parameters
    ----------
    model : Model
        The fault tree, from `load` or built in Python.
    output : str or path
        The file to write. Its extension chooses the kind: .html, .pdf, .xlsx or .md.
    date : str or datetime.date, optional
        The date on the cover, as YYYY-MM-DD. The default is the day of SOURCE_DATE_EPOCH if that is set, else today.
    author, checker, approver : str, optional
        The names in the approval table.
    reference : str, optional
        The document's number and revision.
    samples : int, default 10000
        The number of samples for uncertainty.
    seed : int, default 1
        The seed of those samples.
    depth : int, optional
        Draw only so many levels under the top. The numbers still cover the whole tree.
    time, top, scenario, set, measure, budget : optional
        The options of every analysis, as on the command line.

    Returns
    -------
    Report
        Its warnings and its verdicts.

    Examples
    --------
    >>> import topevent as te
    >>> model = te.Model(gates={"top": {"or": ["a"], "target": {"probability": 0.01}}}, events={"a": 0.002})
    >>> written = te.report(model, "report.md", reference="FTA-1 rev A", date="2026-01-31")
    >>> [verdict.met for verdict in written.targets]
    [True]
    """
    kind = kind_of(output, _WRITERS)
    fields = {"author": author, "checker": checker, "approver": approver, "reference": reference}
    for name, text in fields.items():
        if not isinstance(text, str | None):
            raise InputError(f"the {name} must be text, not {text!r}.")
    request = Request(
        kind=kind,
        date=report_date(date),
        fields={name: text for name, text in fields.items() if text},
        samples=whole_number("samples", samples, 2, MAX_SAMPLES),
        seed=whole_number("seed", seed, 0, 2**63 - 1),
        depth=None if depth is None else whole_number("depth", depth, 0, 10**9),
    )
    findings = Findings(model, options)
    inputs = [file.path for file in (*input_files(model), *input_files(findings.model))]
    check_target(output, inputs)
    document = compose(findings, request)
    write_whole(output, import_module(f"{__name__}.{_WRITERS[kind]}").write(document), inputs=inputs)
    return Report(document.warnings, findings.result.targets)
