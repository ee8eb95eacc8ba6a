import openpyxl

import topevent as te


def test_a_tiny_share_keeps_three_digits(folder):
    te.report(
        te.loads("gates: {top: {or: [a, b, c, d]}}\nevents: {a: 0.1, b: 1.23e-5, c: 1.23e-9, d: 1.23e-21}"), "r.xlsx"
    )
    head, *rows = openpyxl.load_workbook("r.xlsx")["All the cut sets"].iter_rows()
    [column] = [number for number, cell in enumerate(head) if cell.value.startswith("Of the top")]

    def shown(cell):
        if cell.number_format == "0.00E+00":
            return f"{cell.value:.2E}"
        return f"{cell.value:.{len(cell.number_format) - len('0.%')}%}"

    assert [shown(row[column]) for row in rows[1:]] == ["0.0123%", "0.00000123%", "1.23E-20"]
