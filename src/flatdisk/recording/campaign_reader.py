"""Reads a campaign's rows back, one at a time, also after a spreadsheet has saved them."""

import codecs
import csv
import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from flatdisk.errors import InputError
from flatdisk.recording.campaign_rows import COLUMNS, FORMAT, Row

_MARKS = {"run", "case"}  # columns that every format has
_TEXTS, _WHOLE = ("case", "law", "axis", "failure"), ("run", "seed", "success")
_REAL = [name for name in COLUMNS if name not in (*_TEXTS, *_WHOLE, "format")]
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null"}  # as R, spreadsheets and databases write them
_HEADER_WITHIN = 20  # lines
_LONGEST_HEADER = 2**16  # characters


def is_campaign_file(path: Path) -> bool:
    """Whether a file has a campaign's header. It reads a few lines at the most."""
    try:
        with _open(path) as file:
            return _find_header(file) is not None
    except (OSError, UnicodeError):
        return False


def read_rows(path: Path, strict: bool = False) -> Iterator[Row]:
    """Columns are found by name. A last line that was cut off is dropped.

    That is one with too few cells and no line end or, if `strict`, any without a line end.
    """
    try:
        with _open(path) as file:
            yield from _rows(file, strict)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (InputError, csv.Error, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from None


def _open(path: Path) -> TextIO:
    with path.open("rb") as raw:
        start = raw.read(2)
    encoding = "utf-8-sig"
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif b"\0" in start:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    return path.open(encoding=encoding, errors="replace")


def _find_header(file: TextIO) -> tuple[list[str], str, int] | None:
    """The column names, the separator and the header's line number."""
    lines = islice(iter(lambda: file.readline(_LONGEST_HEADER), ""), _HEADER_WITHIN)
    for number, line in enumerate(lines, 1):
        for separator in ",;\t|":
            names = [name.strip().strip('"').strip() for name in line.split(separator)]
            if {name.lower() for name in names} >= _MARKS:
                return [name.lower() for name in names], separator, number
    return None


def _rows(file: TextIO, strict: bool) -> Iterator[Row]:
    if not (found := _find_header(file)):
        raise InputError(f"this is no campaign's file: it has no header {','.join(COLUMNS)}")
    names, separator, header_line = found
    others = sorted(name for name in names if "." in name or name == "duration")
    for number, line in enumerate(file, header_line + 1):
        cut_off = not line.endswith("\n")
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        cells = [cell.strip().replace("−", "-") for cell in cells]
        if not any(cells) or (cut_off and (strict or len(cells) < len(names))):
            continue
        try:
            if len(cells) < len(names):
                raise InputError(f"it has {len(cells)} of the {len(names)} columns")
            yield _row(dict(zip(names, cells, strict=False)), others)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None


def _row(cells: dict[str, str], others: list[str]) -> Row:
    if "format" in cells and (found := _whole(cells, "format")) > FORMAT:
        raise InputError(f"this is format {found}, from a later flatdisk: upgrade to read it")
    try:
        values: dict[str, Any] = {name: cells[name] for name in _TEXTS}
        values |= {name: _whole(cells, name) for name in _WHOLE}
        values |= {name: _number(cells, name) for name in _REAL}
    except KeyError as error:
        raise InputError(f"it lacks the column {error.args[0]}") from None
    if values["success"] not in (0, 1):
        raise InputError("success must be 0 or 1")
    if values["failure"].lower() in _BLANKS:
        values["failure"] = ""
    return Row(**values, parameters=_parameters(cells, others))


def _number(cells: dict[str, str], name: str) -> float | None:
    cell = cells[name]
    try:
        number = math.nan if cell.lower() in _BLANKS else float(cell.replace(",", "."))
    except ValueError:
        raise InputError(f"{name} is {cell[:40]!r}, which is not a number") from None
    return number if math.isfinite(number) else None


def _whole(cells: dict[str, str], name: str) -> int:
    if (number := _number(cells, name)) is None:
        raise InputError(f"{name} is missing")
    return int(number)


def _parameters(cells: dict[str, str], columns: list[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for column in columns:
        name, bracket, _ = column.partition("[")
        value = re.sub(r"^(-?\d+),(?=\d)", r"\1.", cells[column])
        found[name] = (*found.get(name, ()), value) if bracket else value
    return found
