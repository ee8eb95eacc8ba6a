"""Models in tables, written to the current folder."""

from pathlib import Path

import openpyxl

import topevent as te
from topevent.quantities.expression import Quantity
from topevent.quantities.fields.record import Record
from topevent.quantities.unparse import spelt


def from_csv(text, name="t.csv", encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)
    return te.load(name)


def one_event(headers, cells, settings="", delimiter=","):
    """A model whose top is the event `e`, on line 2 of an included table. The mission is 1000 h."""
    Path("e.csv").write_text(f"name{delimiter}{headers}\ne{delimiter}{cells}\n", encoding="utf-8")
    return te.loads(f"mission_time: 1000 h\ninclude: e.csv\ngates: {{top: {{or: [e]}}}}\n{settings}")


def from_sheets(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save("t.xlsx")
    return te.load("t.xlsx")


def meaning(value):
    """All that a model or a definition says, without its places and the spelling of its numbers."""
    if isinstance(value, te.Model):
        return {key: meaning(item) for key, item in vars(value).items() if not key.startswith("_")}
    if isinstance(value, Quantity):
        return spelt(value.expression)
    if isinstance(value, Record):
        return type(value), meaning(value.entries())
    if isinstance(value, dict):
        return {key: meaning(item) for key, item in value.items()}
    if isinstance(value, str) and Path(value[:200]).suffix == ".csv":
        return Path(value).resolve()
    return [meaning(item) for item in value] if isinstance(value, list | tuple) else value
