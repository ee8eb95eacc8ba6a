"""Read each kind of report back with a reader of that kind, as the lines that a person would see."""

import shutil
import subprocess
from pathlib import Path

import lxml.html
import openpyxl
import pytest
from markdown_it import MarkdownIt

KINDS = ("html", "pdf", "xlsx", "md")


def page_of(markup):
    page = lxml.html.fromstring(markup)
    for unseen in page.xpath("//script | //style"):
        unseen.drop_tree()
    return page


def lines_of_page(markup):
    found = page_of(markup).xpath("//h1 | //h2 | //h3 | //p | //td | //th | //dd | //pre | //caption | //text")
    return [element.text_content() for element in found]


def lines_of(path):
    path = Path(path)
    if path.suffix == ".html":
        return lines_of_page(path.read_text("utf-8"))
    if path.suffix == ".md":
        return lines_of_page(MarkdownIt().enable(["table", "strikethrough"]).render(path.read_text("utf-8")))
    if path.suffix == ".xlsx":
        # A formula has no stored value, so here it would read as an empty cell.
        book = openpyxl.load_workbook(path, data_only=True)
        return [str(value) for sheet in book for row in sheet.values for value in row if value is not None]
    return pdf_text(path, "-raw").splitlines()


def text_of(path):
    return " ".join(" ".join(lines_of(path)).split())


def pdf_text(path, *options):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext, from poppler-utils")
    return subprocess.run(["pdftotext", *options, path, "-"], capture_output=True, check=True).stdout.decode()


def rows_of(path, sheet):
    names, *rows = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(names, row, strict=True)) for row in rows]
