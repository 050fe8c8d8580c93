"""Reads a campaign's rows back, one at a time, also after a spreadsheet has saved them."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from flatdisk.errors import InputError
from flatdisk.recording.campaign_rows import COLUMNS, FORMAT, Row
from flatdisk.recording.cells import label, number
from flatdisk.recording.table import decoded, named_lines, reading

_MARKS = {"run", "case"}  # columns that every format has
_TEXTS, _WHOLE = ("case", "law", "axis", "failure"), ("run", "seed", "success")
_REAL = [name for name in COLUMNS if name not in (*_TEXTS, *_WHOLE, "format")]
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null"}  # as R, spreadsheets and databases write them


def is_campaign_file(path: Path) -> bool:
    """Whether a file has a campaign's header. It reads a few lines at the most."""
    with suppress(InputError), reading(path), decoded(path.open("rb")) as text:
        return named_lines(text, _MARKS) is not None
    return False


def read_rows(path: Path, strict: bool = False) -> Iterator[Row]:
    """Columns are found by name. A last line that was cut off is dropped.

    That is one with too few cells and no line end or, if `strict`, any without a line end.
    """
    with reading(path), decoded(path.open("rb")) as text:
        if (lines := named_lines(text, _MARKS)) is None:
            raise InputError(f"this is no campaign's file: it has no header {','.join(COLUMNS)}")
        for place, cells, missing, ended in lines:
            if not ended and (strict or missing):
                continue
            try:
                if missing:
                    raise InputError(
                        f"it has {len(cells)} of the {len({*cells, *missing})} columns"
                    )
                yield _row(cells)
            except InputError as error:
                raise InputError(f"line {place}: {error}") from None


def _row(cells: dict[str, str]) -> Row:
    if "format" in cells and (found := _whole(cells, "format")) > FORMAT:
        raise InputError(f"this is format {found}, from a later flatdisk: upgrade to read it")
    try:
        values: dict[str, Any] = {name: _text(cells[name]) for name in _TEXTS}
        values |= {name: _whole(cells, name) for name in _WHOLE}
        values |= {name: _number(cells, name) for name in _REAL}
    except KeyError as error:
        raise InputError(f"it lacks the column {error.args[0]}") from None
    if values["success"] not in (0, 1):
        raise InputError("success must be 0 or 1")
    if values["failure"].lower() in _BLANKS:
        values["failure"] = ""
    values |= {name: _number(cells, name) for name in Row._field_defaults if name in cells}
    return Row(**values, parameters=_parameters(cells))


def _text(cell: str) -> str:
    """A failure or a formula may end in a quote of its own."""
    return cell.strip().lstrip("'=").replace("−", "-")


def _number(cells: dict[str, str], name: str) -> float | None:
    try:
        value = number(cells[name])
    except ValueError:
        raise InputError(f"{name} is {label(cells[name])[:40]!r}, which is not a number") from None
    return value if math.isfinite(value) else None


def _whole(cells: dict[str, str], name: str) -> int:
    if (value := _number(cells, name)) is None:
        raise InputError(f"{name} is missing")
    return int(value)


def _parameters(cells: dict[str, str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for column in sorted(name for name in cells if "." in name or name == "duration"):
        name, bracket, _ = column.partition("[")
        value = re.sub(r"^(-?\d+),(?=\d)", r"\1.", _text(cells[column]))
        found[name] = (*found.get(name, ()), value) if bracket else value
    return found
