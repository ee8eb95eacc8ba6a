"""The quantities of a table: numbers in its own locale, with the unit of their cell, their row or their header."""

from __future__ import annotations

import re
from typing import Any

from topevent.errors import InputError, Notice, Place
from topevent.files.tables.cells import Cell, Row, in_unit, number_and_unit, quoted, text_of
from topevent.files.tables.locale_numbers import is_date
from topevent.formats.conversion.expression_rewrite import alike
from topevent.formats.model_table.blocks import Block
from topevent.formats.model_table.header_units import NO_UNIT, Unit, read_unit
from topevent.formats.model_table.headers import Header, Role
from topevent.formats.model_table.values import NOTHING, is_structure, structure_in
from topevent.model.event import STATES
from topevent.quantities.parser import parse
from topevent.quantities.source_location import Origin, foreign, text_at
from topevent.units import NUMBER, RATE, TIME, dimension_name, unit_of

_EXAMPLES = {RATE: "(/h), (FIT) or (per 10^6 h)", TIME: "(h) or (year)", NUMBER: "(%), or no unit"}
_LETTER_IN_NUMBER = re.compile(r"(?<=[\d.])(?: ?[eE](?=[-+−]?\d)|\s*[xX](?=\s*10))")


class Quantities:
    """All the columns of quantities in one block. They are read together, since one may show another's decimal mark."""

    def __init__(self, block: Block, *, bare_numbers: bool) -> None:
        """`bare_numbers` says that the file has a `time_unit`."""
        self._block, self._bare_numbers = block, bare_numbers
        self.columns = [column for column, header in enumerate(block.headers) if header.holds_quantities]
        self._unit_columns = block.columns(Role.UNIT)
        for column in self.columns:
            if any(cell not in NOTHING for _, cell in block.filled(column)):
                _check_unit(block.headers[column], block.headers[column].unit, block.place(block.header, column))
        split = [[self._split(row, column) for column in self.columns] for row in block.rows]
        self._rests = [[rest for _, rest in pairs] for pairs in split]
        numeric = []
        for row, pairs in zip(block.rows, split, strict=True):
            cells: list[Cell] = [""] * len(block.headers)
            for column, (number, _) in zip(self.columns, pairs, strict=True):
                cells[column] = number
            numeric.append(Row(row.line, tuple(cells)))
        names = {column: quoted(block.headers[column].text) for column in self.columns}
        self.notices: list[Notice]
        self._numbers, self.notices = block.table.numbers(numeric, names)

    def _split(self, row: Row, column: int) -> tuple[Cell, str]:
        cell = row.cell(column)
        if cell in NOTHING:
            return "", ""
        units = [self._block.headers[column].unit_text, *(text_of(row.cell(other)) for other in self._unit_columns)]
        number, rest = number_and_unit(in_unit(cell, "".join(units)))
        # As arithmetic, 2024-01-05 would be 2018.
        return (cell, "") if is_date(cell) and not unit_of(rest) else (number, rest)

    def of_row(self, index: int) -> dict[int, Any]:
        """The value in each column that this row fills."""
        block, row = self._block, self._block.rows[index]
        filled = {
            column: (self._numbers[column][index], rest)
            for column, rest in zip(self.columns, self._rests[index], strict=True)
            if rest or self._numbers[column][index] is not None
        }
        units = self._units_in_row(row, list(filled)) if self._unit_columns else {}
        return {
            column: self._value(number, rest, column, units.get(column), block.place(row, column))
            for column, (number, rest) in filled.items()
        }

    def is_zero(self, index: int, column: int) -> bool:
        """But for a 0 that was typed with its unit."""
        return self._numbers[column][index] == 0 and not text_of(self._block.rows[index].cell(column)).startswith("0 ")

    def _units_in_row(self, row: Row, filled: list[int]) -> dict[int, Unit]:
        """A cell under "Unit" goes with the nearest quantity that it can be the unit of; on a tie, the left one."""
        block, units = self._block, {}
        for column in self._unit_columns:
            written, place = text_of(row.cell(column)), block.place(row, column)
            if written in NOTHING or not filled:
                continue
            if (unit := read_unit(written)) is None:
                raise InputError(f"{quoted(written)} is not a known unit. Write one such as h, /year or FIT.", place)
            by_nearness = sorted(filled, key=lambda other: (other > column, abs(other - column)))
            candidates = [other for other in by_nearness if block.headers[other].role is not Role.ERROR_FACTOR]
            fitting = [other for other in candidates if block.headers[other].dimension in (unit.dimension, None)]
            owner = (fitting or by_nearness)[0]
            header = block.headers[owner]
            _check_unit(header._replace(unit_text=written), unit, place)
            if header.unit not in (NO_UNIT, unit) and unit != NO_UNIT and not _same(header.unit, unit):
                raise InputError(
                    f"{quoted(written)} is not the unit in the header {quoted(header.text)}. Keep one.", place
                )
            units[owner] = unit if unit != NO_UNIT else header.unit or NO_UNIT
        return units

    def _value(self, number: float | None, rest: str, column: int, unit: Unit | None, place: Place) -> Any:
        header = self._block.headers[column]
        unit = unit or header.unit or NO_UNIT
        if number is not None and not rest:
            if number and header.dimension and not unit.dimension and not self._bare_numbers:
                raise InputError(
                    f"the numbers under {quoted(header.text)} have no unit. Put it in the header, such as "
                    f"{_EXAMPLES[header.dimension or NUMBER]}, or in each cell.",
                    self._block.place(self._block.header, column),
                )
            return text_at(unit.number(number), place)
        if number is None and not is_structure(rest) and _is_plain_arithmetic(rest):
            return text_at(unit.arithmetic(rest), place)
        # What has a unit or a parameter of its own takes nothing from its header.
        if unit.power and not unit.text and "%" not in rest and rest.lower() not in STATES:
            message = f"it is not clear whether the factor in {quoted(header.text)} applies to this cell."
            raise InputError(f"{message} Give it a plain number, or put the factor in each cell.", place)
        if number is not None:
            return text_at(Unit(rest).number(number), place)
        value = structure_in(rest, place) if is_structure(rest) else text_at(rest, place)
        # The file's time_unit must not stand in for the one in the header.
        return foreign(value, Origin(place)) if self._bare_numbers and unit.dimension else value


def _is_plain_arithmetic(text: str) -> bool:
    """With no parameter and no unit, such as 1/8760 or 2x10^-6."""
    return not re.search(r"[^\W\d]|%", _LETTER_IN_NUMBER.sub("", text))


def _same(one: Unit | None, other: Unit) -> bool:
    return one is not None and alike(parse(one.number(1.0)), parse(other.number(1.0)))


def _check_unit(header: Header, unit: Unit | None, place: Place) -> None:
    wanted, lead = header.dimension, f"{quoted(header.unit_text)} of the column {quoted(header.text)}"
    examples = _EXAMPLES.get(RATE if wanted is None else wanted, "")
    if unit is None:
        raise InputError(f"{lead} is not a known unit. Write one such as {examples}.", place)
    if unit.dimension and wanted not in (unit.dimension, None):
        other = " If these are failure rates, head the column 'rate'." if unit.dimension == RATE and not wanted else ""
        raise InputError(
            f"{lead} is the unit of {dimension_name(unit.dimension)}, where {dimension_name(wanted or NUMBER)} "
            f"belongs. Write one such as {examples}.{other}",
            place,
        )
    if unit.is_in_doubt and (unit.dimension or header.path[:1] == ("probability",) or wanted):
        raise InputError(
            f"{lead} could mean that the numbers were multiplied by this factor, or that they are to be. Write the "
            "unit that they have, such as (per 10^6 h), (10^-6) or (1000 h).",
            place,
        )
    if header.role is Role.ERROR_FACTOR and unit != NO_UNIT:
        raise InputError(f"{lead} is not known. An error factor is the 95th percentile over the median.", place)
