"""Works out a text table's encoding, separator, decimal mark and columns from its first lines."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from flatdisk.errors import InputError
from flatdisk.recording.cells import is_comment, is_number
from flatdisk.recording.logs.columns import Layout, find_columns

_SEPARATORS = "\t;|, "
_LAYOUT_HINT = "name them in order with --columns, as in --columns t,gx,gy,gz,ax,ay,az"


class Dialect(NamedTuple):
    layout: Layout
    separator: str
    decimal: str
    width: int  # cells in a row, up to the last that has a name or a value
    clock: bool  # whether time is written as a time of day
    skip: int  # lines before the first row


def split(line: str, separator: str) -> list[str]:
    """A line's cells, without the empty ones at its end."""
    line = line.strip(" \n\0\x1a\ufeff")
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == " " else separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def find_dialect(lines: list[str], columns: str | None, sensor: str, notes: list[str]) -> Dialect:
    """`columns` stands in for the header, and `sensor` names what bare x, y and z are."""
    start, separator = _first_row(lines)
    rows = [split(line, separator) for line in lines[start:]]
    rows = [row for row in rows if sum(map(is_number, row)) >= 3]
    headers = [columns.split(",")] if columns else list(_headers(lines[:start], separator))
    for names in headers:
        remarks: list[str] = []
        layout = find_columns(names, sensor, remarks)
        if layout.gyro or layout.accel:
            break
    else:
        if not headers:
            raise InputError(f"it has no header to name its columns: {_LAYOUT_HINT}")
        shown = ", ".join(name.strip() for name in headers[0])[:200]
        raise InputError(f"no gyro x, y and z are among the columns {shown!r}: {_LAYOUT_HINT}")
    notes += remarks

    width = sorted(map(len, rows))[len(rows) // 2]
    if width > len(names) and not columns:
        raise InputError(
            f"line {start + 1} has {width} cells under {len(names)} names: if commas both separate "
            f"cells and mark decimals, export it with semicolons; otherwise {_LAYOUT_HINT}"
        )
    readings = "".join(_cells(rows, [column.position for column in layout.gyro + layout.accel]))
    decimal = "," if readings.count(",") > readings.count(".") else "."
    clock = any(":" in cell for cell in _cells(rows, [c.position for c in layout.time]))
    width = max(len(names), *map(len, rows)) if columns else len(names)
    return Dialect(layout, separator, decimal, width, clock, start)


def _cells(rows: list[list[str]], positions: list[int]) -> Iterator[str]:
    return (row[position] for row in rows for position in positions if position < len(row))


def _first_row(lines: list[str]) -> tuple[int, str]:
    """Where the numbers begin, and what separates them."""

    def is_row(line: str, separator: str) -> bool:
        cells = [cell for cell in split(line, separator) if cell.strip()]
        return sum(map(is_number, cells)) >= max(3, 0.4 * len(cells)) and not is_comment(line)

    rows = {mark: [is_row(line, mark) for line in lines] for mark in _SEPARATORS}
    most = max(map(sum, rows.values()))
    if not most:
        raise InputError("it holds no table of numbers: expected CSV text, or a ROS 2 bag")
    separator = next(mark for mark in _SEPARATORS if sum(rows[mark]) > 0.8 * most)
    if separator == "," and sum(rows[" "]) == most and not re.search(r",\s", lines[-1].strip()):
        separator = " "  # and the commas mark decimals
    for start, line in enumerate(lines):  # a title may hold numbers too, so look for names first
        if not rows[separator][start] and any(find_columns(split(line, separator), "", [])[1:]):
            later = rows[separator][start:]
            if True in later and sum(rows[separator][:start]) < 5:
                return start + later.index(True), separator
    return rows[separator].index(True), separator


def _headers(lines: list[str], separator: str) -> Iterator[list[str]]:
    """Each way to read names from the lines above the numbers, nearest first."""
    below: list[str] = []
    for line in reversed(lines):
        line = re.sub(r"^(#|%|//) *", "", line)
        names = _spaced_names(line) if separator == " " else split(line, separator)
        if len(names) < 3:
            names = max((split(line, mark) for mark in _SEPARATORS[:-1]), key=len)
        if len(names) >= 3:
            if len(below) == len(names) and sum(map(is_number, below)) < 3:  # a row of units
                units = (unit.strip(" ()[]") for unit in below)
                yield [f"{name} ({unit})" for name, unit in zip(names, units, strict=True)]
            yield names
            below = names


def _spaced_names(line: str) -> list[str]:
    """Names between spaces, which may hold spaces themselves."""
    if '"' not in line:
        for between in (r"\s*[,;]\s*", r"\s{2,}|(?<=[)\]])\s+"):
            if len(names := re.split(between, line.strip())) >= 4:
                return names
    return split(line, " ")
