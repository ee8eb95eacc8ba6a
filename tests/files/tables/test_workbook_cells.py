"""Cells that show something else than they hold: percentages, merged cells, and formulas that nothing calculated."""

import datetime
import re
import zipfile

import openpyxl
import pytest

import topevent as te
from topevent.files.tables.cells import Timed
from topevent.files.tables.read import read_table

MODEL = "parameters: {p: 0.5, q: 0.5}\ngates: {top: {and: [a, b]}}\nevents: {a: {probability: p}, b: {probability: q}}"


@pytest.fixture
def workbook(tmp_path):
    def workbook(rows, *, merged=(), formats=(), results=None, calculated=False):
        """`results` are saved with the formulas, in their order."""
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for area in merged:
            book.active.merge_cells(area)
        for cell, style in dict(formats).items():
            book.active[cell].number_format = style
        book.calculation.fullCalcOnLoad = None if calculated else True
        book.save(tmp_path / "plain.xlsx")
        saved = iter(results or ())
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as archive:
            for name in plain.namelist():
                text = plain.read(name).decode()
                archive.writestr(name, re.sub("<v></v>|<v ?/>", lambda _: f"<v>{next(saved, '')}</v>", text))
        return tmp_path / "t.xlsx"

    return workbook


def runs(path):
    return [row["probability"] for row in te.sweep(te.loads(MODEL), cases=path).table()]


def mean(path, **options):
    return te.fit(path, distribution="exponential", **options).fits["exponential"].mean


@pytest.mark.parametrize(
    ("header", "value", "style"),
    [("p (%)", 0.07, "0%"), ("p", 0.07, "0.0%"), ("p [%]", 7, "General"), ("p (%)", 7, '0"%"'), ("p (%)", 7, r"0\%")],
)
def test_a_percentage_is_divided_by_100_once(workbook, header, value, style):
    assert runs(workbook([[header], [value]], formats={"A2": style})) == pytest.approx([0.035], rel=1e-12)


def test_times_in_percent_are_as_shown(workbook):
    assert mean(workbook([["Life (%)"], [0.2], [40]], formats={"A2": "0%"})) == pytest.approx(30)


def test_a_merged_cell_stands_for_each_run_and_each_column(workbook):
    path = workbook([["Runs"], ["p", "q"], [0.1, 0.2], [None, 0.3], [0.4]], merged=["A1:B1", "A3:A4", "A5:B5"])
    assert runs(path) == pytest.approx([0.02, 0.03, 0.16], rel=1e-12)


def test_a_merged_status_stands_for_each_unit(workbook):
    path = workbook([["Hours", "Out"], [10, "x"], [20], [30]], merged=["B2:B3"])
    assert mean(path, columns={"failed": "Out"}) == pytest.approx(30)


def test_ends_that_are_merged_are_an_exact_time(workbook):
    assert mean(workbook([["lower", "upper"], [10], [20, 20], [30]], merged=["A2:B2"])) == pytest.approx(30)


def test_merging_for_looks_adds_no_row_and_no_column(workbook):
    rows = [["Hours"], ["time", None, "status"], [], [10, None, "F"], [], [20, None, "S"]]
    path = workbook(rows, merged=["A1:C1", "A2:B3", "C2:C3", "A4:B5", "C4:C5", "A6:B6"])
    assert [row.cells for row in read_table(path).rows] == [
        ("Hours",),
        ("time", "", "status"),
        (10, "", "F"),
        (20, "", "S"),
    ]


def test_a_merged_count_could_be_a_sum(workbook):
    with pytest.raises(te.InputError, match=r"t\.xlsx, sheet 'Sheet', row 3: .*merged"):
        mean(workbook([["time", "failures"], [10, 4], [20]], merged=["B2:B3"]))


@pytest.mark.parametrize("results", [None, [0, 0]])
@pytest.mark.parametrize("columns", [None, {"failed": "Failed"}])
def test_a_status_that_nothing_calculated_is_refused(workbook, results, columns):
    path = workbook([["Hours", "Failed"], [10, 1], [20, "=A3<25"], [30, "=A4<25"]], results=results)
    with pytest.raises(te.InputError, match=r"t\.xlsx, sheet 'Sheet', cell B3: .*formula"):
        mean(path, columns=columns)


def test_a_run_that_nothing_calculated_is_refused(workbook):
    with pytest.raises(te.InputError, match=r"t\.xlsx, sheet 'Sheet', cell A3: .*formula"):
        runs(workbook([["p"], [0.1], ["=A2*2"]], results=[0]))


@pytest.mark.parametrize(("results", "calculated", "expected"), [([0, 0], True, 60), ([1, 0], False, 30)])
def test_a_zero_that_was_calculated_is_read(workbook, results, calculated, expected):
    rows = [["Hours", "Failed"], [10, 1], [20, "=C3"], [30, "=C4"]]
    assert mean(workbook(rows, results=results, calculated=calculated)) == pytest.approx(expected)


def test_a_cell_that_the_spreadsheet_made_a_date_is_known_as_one(workbook):
    day = datetime.datetime(2024, 2, 3)
    assert read_table(workbook([["gate", "gate"], [day, "2/3"]])).rows[1].cells == (Timed(day), "2/3")
