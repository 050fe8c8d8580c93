"""Reads a run file back, also after a spreadsheet or an editor has saved it."""

import csv
import io
from array import array
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from flatdisk.control.axes import axis_name
from flatdisk.errors import InputError
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.logs.cells import number
from flatdisk.recording.logs.header import encoding_of
from flatdisk.recording.runs import Run

MAX_BYTES = 2**30
_REQUIRED = ["t", "qw", "qx", "qy", "qz", "wx", "wy", "wz", "i1", "i2", "i3"]
_OPTIONAL = ["l2", "l3", "mx", "my", "mz", "ixy", "ixz", "iyz", "px", "py", "pz", "contact"]
_HEADER_WITHIN = 20  # lines
_LONGEST_LINE = 20_000  # characters
_LARGEST = 1e100  # so that squares and products stay finite
_PADDING = " \t\"'\r\n\0\x1a\u00a0\u200b\ufeff"


def read_run(path: Path, warn: Callable[[str], object] = lambda _: None, axis: str = "+x") -> Run:
    """Columns are found by name. Absent numbers read as 0, and an absent axis as `axis`.

    A last line that was cut short, as a killed writer leaves it, is dropped with a warning.
    """
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"it is over the limit of {MAX_BYTES // 2**30} GiB for a run file")
        with path.open("rb") as raw:
            text = io.TextIOWrapper(raw, encoding_of(raw.peek()), "replace")
            lines = iter(lambda: text.readline(_LONGEST_LINE), "")
            return _parse(lines, lambda message: warn(f"{path}: {message}"), axis)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _header(lines: Iterator[str]) -> tuple[list[str], str, int]:
    """The column names, the separator and the header's line number."""
    for line_number, line in zip(range(1, _HEADER_WITHIN + 1), lines, strict=False):
        for separator in ",;\t|":
            names = _names(line.split(separator))
            if {*_REQUIRED, "mode"} <= set(names):
                return names, separator, line_number
    raise InputError("this is no run file: it has no header t,qw,qx,qy,qz,wx,wy,wz,I1,I2,I3,mode")


def _names(cells: list[str]) -> list[str]:
    return [cell.strip(_PADDING + "#").lower() for cell in cells]


def _parse(lines: Iterator[str], warn: Callable[[str], object], usual_axis: str) -> Run:
    names, separator, header_line = _header(lines)
    numeric = [names.index(name) if name in names else None for name in _REQUIRED + _OPTIONAL]
    mode_at, axis_at = names.index("mode"), names.index("axis") if "axis" in names else None
    numbers, line_numbers, modes, axes, states = array("d"), array("q"), [], [], []
    status_at = names.index("status") if "status" in names else _LONGEST_LINE
    damage = None
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for cells in reader:
        if _is_remark(cells):
            continue
        if damage:
            raise InputError(damage)
        line = header_line + reader.line_num
        if "".join(cells[len(names) :]).strip(_PADDING):
            raise InputError(f"line {line} has more cells than the header has names")
        try:
            row = [0.0 if at is None else _number(cells[at]) for at in numeric]
            mode, axis = cells[mode_at], usual_axis if axis_at is None else cells[axis_at]
        except (ValueError, IndexError):
            if _names(cells) != names:  # a header may be repeated
                damage = f"line {line} lacks a number or a column"
            continue
        numbers.extend(row)
        line_numbers.append(line)
        modes.append(mode.strip(_PADDING))
        states.append("".join(cells[status_at : status_at + 1]).strip(_PADDING))
        axes.append(axis.strip(_PADDING + "="))  # a spreadsheet takes +x for a formula
    if not modes:
        raise InputError(damage or "it has no rows")
    if damage:
        warn(f"{damage}; it is the last, and was left out")
    table = np.frombuffer(numbers).reshape(len(modes), -1)
    _check(table, line_numbers)
    spelled = {axis: axis_name(axis) for axis in set(axes)}
    labels = modes, [spelled[axis] for axis in axes], states
    return Run.from_table(table, *map(np.array, labels))


def _is_remark(cells: list[str]) -> bool:
    """An empty row or a comment, but not a row that begins with a spreadsheet's #VALUE!."""
    filled = filter(None, (cell.strip(_PADDING) for cell in cells))
    return next(filled, "#").startswith("#") and len(list(filled)) < len(_REQUIRED)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return number(cell, "," if cell.rfind(",") > cell.rfind(".") else ".")


def _check(table: Floats, lines: "array[int]") -> None:
    faults = {
        "has a number that is missing, or too large": ~(np.abs(table) < _LARGEST).all(axis=1),
        "goes back in time: sort the rows by t": np.append(False, table[1:, 0] < table[:-1, 0]),
        "has a moment of inertia that is not positive": (table[:, 8:11] <= 0.0).any(axis=1),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"line {lines[rows.argmax()]} {fault}")
