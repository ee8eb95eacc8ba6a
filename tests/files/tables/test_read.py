import datetime
import zipfile

import openpyxl
import pytest

from topevent.errors import InputError
from topevent.files.tables import xlsx
from topevent.files.tables.read import read_table


def text_table(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "t.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(path)


def last_column(table, *, counts=False):
    column = len(table.rows[0].cells) - 1
    numbers, notices = table.numbers(table.rows[1:], {column: "x"}, counts=[column] if counts else [])
    return numbers[column], [notice.code for notice in notices]


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


def rewrite_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("delimiter", [";", "\t", "|"])
def test_cells_of_any_text_survive_every_encoding_and_delimiter(tmp_path, encoding, delimiter):
    rows = [("Prüfzeit", "pump"), ("0,5 h", "failed"), ("1,5 h", "2e-3 /h")]
    table = text_table(tmp_path, "\r\n".join(map(delimiter.join, rows)), encoding)
    assert [row.cells for row in table.rows] == rows


def test_rows_keep_their_lines_across_blanks_and_quoted_breaks(tmp_path):
    table = text_table(tmp_path, 'a,b\n\n1,"two\nlines"\n,,\n3, "x, y" \n')
    assert [(row.line, row.cells) for row in table.rows] == [
        (1, ("a", "b")),
        (3, ("1", "two\nlines")),
        (6, ("3", "x, y")),
    ]


def test_an_open_quote_does_not_swallow_rows(tmp_path):
    with pytest.raises(InputError, match=r"t\.csv:2: .*quote"):
        text_table(tmp_path, 'a,b\n1,"oops\n2,x\n3,y\n')


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a;b\n1;1.234,5\n2;1.050", [1234.5, 1050]),
        ('a,b\n1,"1,234.5"\n2,"1,050"', [1234.5, 1050]),
        ("a;b\n1;1\u202f234,5\n2;1'050", [1234.5, 1050]),
        ("a;b\n1;0,125\n2;1,050", [0.125, 1.05]),
        ("a,b\n1,1.050\n2,2.125", [1.05, 2.125]),
        ('a,b\n1,"1,00,000"\n2,2E−3', [100000, 0.002]),
        ("sep=;\na;b\n1;2,5\n2;", [2.5, None]),
        ("hours\n4,1\n5,25", [4.1, 5.25]),
        ('a,b\n1,"=""12"""\n2,１２．５', [12, 12.5]),
    ],
)
def test_numbers_follow_what_the_file_shows(tmp_path, text, expected):
    assert last_column(text_table(tmp_path, text)) == (expected, [])


@pytest.mark.parametrize("text", ["a;b\n0;1.050\n1;990", "a;b\n0;1,050\n1;990", "a,b\n0,1.050\n1,990"])
def test_a_count_with_three_digits_after_its_mark_is_thousands_and_warns(tmp_path, text):
    assert last_column(text_table(tmp_path, text), counts=True) == ([1050, 990], ["number_format"])


@pytest.mark.parametrize("text", ["a;b\n1;1.050\n2;2.125", "a\tb\n1\t1,050\n2\t2,125", "a,b\n1,1.050\n2,950"])
def test_a_number_that_could_be_either_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"t\.csv:2:2: .*could be 1050 or 1\.05"):
        last_column(text_table(tmp_path, text))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("01.02.2024", "date"), ("12:30", "clock"), ("nan", "not a number"), ("1e999", "not a number"), ("1.5", "comma")],
)
def test_what_is_no_number_is_refused_with_its_cause(tmp_path, cell, cause):
    with pytest.raises(InputError, match=rf"t\.csv:3:2: .*{cause}"):
        last_column(text_table(tmp_path, f"a;b\n1;2,5\n2;{cell}"))


def test_the_only_sheet_with_data_is_found(tmp_path):
    table = read_table(workbook(tmp_path, Notes=[["Read me"], ["first"]], Data=[["t"], [1.05], ["2,5"]], Empty=[]))
    assert (table.sheet, last_column(table)) == ("Data", ([1.05, 2.5], []))


def test_several_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path, Pumps=[["t"], [1]], Valves=[["t"], [2]])
    with pytest.raises(InputError, match="'Pumps', 'Valves'"):
        read_table(path)
    with pytest.raises(InputError, match="Did you mean 'Valves'"):
        read_table(path, "Valve")
    assert read_table(path, "valves").rows[1].cells == (2,)


@pytest.mark.parametrize(
    ("value", "cause"),
    [("=1+1", "formula without a saved value"), (datetime.date(2024, 1, 2), "date"), ("#DIV/0!", "spreadsheet error")],
)
def test_a_cell_without_a_usable_value_is_refused_where_it_is_needed(tmp_path, value, cause):
    table = read_table(workbook(tmp_path, Data=[["a", "b"], [1, value]]))
    assert table.numbers(table.rows[1:], {0: "a"})[0] == {0: [1]}
    with pytest.raises(InputError, match=rf"t\.xlsx, sheet 'Data', cell B2: .*{cause}"):
        last_column(table)


def test_saved_formula_values_are_read_whatever_range_the_sheet_declares(tmp_path):
    path = workbook(tmp_path, Data=[["t"], [1], ["=1+1"]])
    rewrite_sheet(path, b"<v></v>", b"<v>2</v>")
    rewrite_sheet(path, b'ref="A1:A3"', b'ref="A1:A2"')
    assert last_column(read_table(path))[0] == [1, 2]


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_UNPACKED_BYTES", 2**20)
    path = workbook(tmp_path, Data=[["t"], [1]])
    rewrite_sheet(path, b"<sheetData>", b"<sheetData>" + b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_table(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"PK\x03\x04junk", "damaged"), (b"\xd0\xcf\x11\xe0junk", r"old \.xls"), (b" \n,,\n", "empty")],
)
def test_files_that_hold_no_table_are_named(tmp_path, content, cause):
    (tmp_path / "t.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_table(tmp_path / "t.xlsx")
