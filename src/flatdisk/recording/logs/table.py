"""Reads a text table: clean stretches at numpy's speed, and the rest cell by cell."""

import io
import math
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import IO, TextIO

import numpy as np

from flatdisk.errors import InputError
from flatdisk.recording.cells import is_comment, number, time_of_day
from flatdisk.recording.logs.columns import Column
from flatdisk.recording.logs.formats import refuse_foreign
from flatdisk.recording.logs.header import Dialect, find_dialect, split
from flatdisk.recording.logs.log import Floats, Recording, Series, check_size, counted
from flatdisk.text import encoding_of

_HEAD = 300  # lines within which the numbers must begin
_LONGEST_LINE = 20_000  # characters
_CHUNK = 2**18  # characters parsed at once


def read_table(file: IO[bytes], columns: str | None, sensor: str, notes: list[str]) -> Recording:
    """`columns` stands in for the header, and `sensor` names what bare x, y and z are."""
    buffered = io.BufferedReader(file, 2**16)  # type: ignore[type-var]
    refuse_foreign(buffered.peek())
    text = io.TextIOWrapper(buffered, encoding_of(buffered.peek()), errors="replace")
    head = list(islice(iter(lambda: text.readline(_LONGEST_LINE), ""), _HEAD))
    dialect = find_dialect(head, columns, sensor, notes)
    parser = _Parser(dialect)
    for lines in _chunks(head[dialect.skip :], text):
        parser.feed(lines)
    table = parser.finish(notes)
    time, gyro, accel = dialect.layout
    if dialect.clock:
        known = np.isfinite(table[:, 0])
        table[known, 0] = np.unwrap(table[known, 0], period=86400.0) - table[known, 0][:1]
        time = (Column(0, "s"),)
    parts = np.split(table, [len(time), len(time) + len(gyro)], axis=1)
    return Recording(_series(parts[0], time), _series(parts[1], gyro), _series(parts[2], accel))


def _series(values: Floats, columns: tuple[Column, ...]) -> Series | None:
    return Series(values, tuple(column.unit for column in columns)) if columns else None


def _chunks(head: list[str], text: TextIO) -> Iterator[list[str]]:
    yield head
    size = 0
    while chunk := text.read(_CHUNK):
        size += len(chunk)
        check_size(size)
        yield io.StringIO(chunk + text.readline(_LONGEST_LINE)).readlines()


class _Parser:
    """Gathers the wanted columns of every row that can be read, and counts the others."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._positions = [column.position for part in dialect.layout for column in part]
        self._numbers = array("d")
        self._line = dialect.skip  # the last that was read
        self._recent: list[str] = []
        self._unread, self._first_unread, self._last_unread = 0, "", 0
        self._last_row = 0

    def feed(self, lines: list[str]) -> None:
        unfinished = None if lines[-1].endswith("\n") else lines.pop()
        self._recent = (self._recent + lines)[-20:]
        if lines and not self._add_clean(lines):
            for line in lines:
                self._add(line)
        if unfinished is not None:
            self._add(unfinished, whole=not self._is_cut(unfinished))
        check_size(samples=len(self._numbers) // len(self._positions))

    def finish(self, notes: list[str]) -> Floats:
        table = np.frombuffer(self._numbers).reshape(-1, len(self._positions))
        if self._unread > max(len(table), 1):
            raise InputError(f"most rows cannot be read, the first at {self._first_unread}")
        if self._last_unread == self._last_row + 1:
            self._unread -= 1
            notes.append(f"the last line, {self._last_unread}, is cut off and was left out")
        if self._unread:
            skipped = counted(self._unread, "unreadable line")
            notes.append(f"skipped {skipped}, the first at {self._first_unread}")
        return table

    def _add_clean(self, lines: list[str]) -> bool:
        """Take all of the lines if they are plain numbers in rows of one width, else none."""
        _, separator, decimal, width, clock, _ = self._dialect
        text = "".join(lines)
        if decimal == ",":
            if "." in text or separator == ",":
                return False
            text = text.replace(",", ".")
        even = separator == " " or text.count(separator) == len(lines) * lines[0].count(separator)
        if clock or not even or not 0 < len(split(lines[0], separator)) <= width:
            return False
        try:
            table = np.loadtxt(
                io.StringIO(text),
                delimiter=None if separator == " " else separator,
                usecols=self._positions,
                comments=None,
                quotechar='"',
            )
        except ValueError:
            return False
        self._numbers.frombytes(table.tobytes())
        self._line = self._last_row = self._line + len(lines)
        return True

    def _add(self, line: str, whole: bool = True) -> None:
        self._line += 1
        cells = split(line, self._dialect.separator)
        if not cells or is_comment(cells[0]):
            return
        row = self._row(cells) if whole else None
        if row:
            self._numbers.extend(row)
            self._last_row = self._line
        else:
            self._unread, self._last_unread = self._unread + 1, self._line
            self._first_unread = self._first_unread or f"line {self._line}: {line.strip()[:60]!r}"

    def _row(self, cells: list[str]) -> list[float] | None:
        _, _, decimal, width, clock, _ = self._dialect
        if len(cells) > width:
            return None
        wanted = [cells[at] if at < len(cells) else "" for at in self._positions]
        try:
            row = [time_of_day(wanted.pop(0))] if clock else []
            row += [number(cell, decimal) for cell in wanted]
        except ValueError:
            return None
        return row if sum(map(math.isfinite, row)) >= 3 else None

    def _is_cut(self, line: str) -> bool:
        """Whether a last line with no line break has less in it than the lines before."""
        last = split(line, self._dialect.separator)
        before = [row for text in self._recent if (row := split(text, self._dialect.separator))]
        fewest = min(map(len, before), default=0)
        if not last or len(last) != fewest:
            return len(last) < fewest
        # Where the last column has a fixed format, a cut shows as missing digits.
        *shapes, shape = (len(re.sub(r"^\D*\d*|[-+]", "", row[-1])) for row in (*before, last))
        return len(before) >= 5 and shape < min(shapes) == max(shapes)
