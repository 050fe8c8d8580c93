"""Text tables, however an app or a spreadsheet saved them: logs, run files and campaigns' rows."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple, TextIO

from flatdisk.errors import InputError
from flatdisk.recording.cells import is_comment, label
from flatdisk.text import encoding_of

SEPARATORS = "\t;|, "
_LONGEST_LINE = 2**16  # characters
_HEADER_WITHIN = 20  # lines


class Line(NamedTuple):
    number: int
    cells: dict[str, str]  # by the column's name in lower case
    missing: set[str]  # the columns that it does not reach
    ended: bool  # whether it has a line end


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong with a file into one message that names it."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except (InputError, EOFError, UnicodeError, csv.Error, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: {error}") from None


def decoded(file: IO[bytes], expected: re.Pattern[str] | None = None) -> TextIO:
    """`expected` matches words that tell the right code page."""
    buffered = io.BufferedReader(file, 2**16)  # type: ignore[type-var]
    return io.TextIOWrapper(buffered, encoding_of(buffered.peek(), expected), "replace")


def lines_of(text: TextIO) -> Iterator[str]:
    """A line that never ends comes in pieces, so that it cannot fill the memory."""
    return iter(lambda: text.readline(_LONGEST_LINE), "")


def split(line: str, separator: str) -> list[str]:
    line = line.strip(" \n\0\x1a\ufeff")
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(None if separator == " " else separator)


def named_lines(text: TextIO, marks: set[str]) -> Iterator[Line] | None:
    """The rows under the header that has the names `marks`, or None if there is none."""
    lines = enumerate(lines_of(text), 1)
    for _, line in islice(lines, _HEADER_WITHIN):
        for separator in SEPARATORS:
            if marks <= set(names := _names(split(line, separator))):
                return _rows(lines, names, separator)
    return None


def _names(cells: list[str]) -> list[str]:
    return [label(cell).lstrip("# ").lower() for cell in cells]


def _rows(lines: Iterator[tuple[int, str]], names: list[str], separator: str) -> Iterator[Line]:
    width = max(at for at, name in enumerate(names, 1) if name)
    for number, line in lines:
        cells = split(line, separator)
        first = next(filter(None, map(label, cells)), "#")
        repeats_header = first.lower() in names and _names(cells) == names
        if repeats_header or (is_comment(first) and sum(map(bool, cells)) < width / 2):
            continue
        if any(map(label, cells[len(names) :])):
            raise InputError(f"line {number} has more cells than the header has names")
        named = dict(zip(names, cells, strict=False))
        yield Line(number, named, set(names[len(cells) : width]), line.endswith("\n"))
