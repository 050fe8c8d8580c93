"""Reads a run file back, also after a spreadsheet or an editor has saved it."""

from array import array
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from flatdisk.control.axes import axis_name
from flatdisk.errors import InputError
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.cells import is_error, label, number
from flatdisk.recording.runs import Run
from flatdisk.recording.table import Line, decoded, named_lines, reading

MAX_BYTES = 2**30
_REQUIRED = ["t", "qw", "qx", "qy", "qz", "wx", "wy", "wz", "i1", "i2", "i3"]
_NUMBERS = [*_REQUIRED, "l2", "l3", "mx", "my", "mz", "ixy", "ixz", "iyz", "px", "py", "pz"]
_NUMBERS += ["contact"]
_LARGEST = 1e100  # so that squares and products stay finite


def read_run(path: Path, warn: Callable[[str], object] = lambda _: None, axis: str = "+x") -> Run:
    """Columns are found by name. Absent numbers read as 0, and an absent axis as `axis`.

    A last line that was cut short, as a killed writer leaves it, is dropped with a warning.
    """
    with reading(path), decoded(path.open("rb")) as text:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"it is over the limit of {MAX_BYTES // 2**30} GiB for a run file")
        if (lines := named_lines(text, {*_REQUIRED, "mode"})) is None:
            header = "t,qw,qx,qy,qz,wx,wy,wz,I1,I2,I3,mode"
            raise InputError(f"this is no run file: it has no header {header}")
        return _run(lines, lambda message: warn(f"{path}: {message}"), axis)


def _run(lines: Iterator[Line], warn: Callable[[str], object], usual_axis: str) -> Run:
    numbers, places, texts = array("d"), array("q"), array("q")
    kinds: dict[tuple[str, ...], int] = {}  # each combination of the three labels, numbered
    damage = None
    for place, cells, missing, _ in lines:
        if damage:
            raise InputError(damage)
        try:
            if missing - {"status"}:  # an editor may trim that cell where it is empty
                raise ValueError
            numbers.extend([number(cells.get(name, "0")) for name in _NUMBERS])
            labels = cells["mode"], cells.get("axis", usual_axis), cells.get("status", "")
        except ValueError:
            damage = f"line {place} lacks a number or a column"
            continue
        places.append(place)
        texts.append(kinds.setdefault(labels, len(kinds)))
    if not places:
        raise InputError(damage or "it has no rows")
    if damage:
        warn(f"{damage}; it is the last, and was left out")
    table = np.frombuffer(numbers).reshape(len(places), -1)
    _check(table, places)
    modes, axes, states = (list(map(label, column)) for column in zip(*kinds, strict=True))
    if any(map(is_error, axes)):
        warn(f"a spreadsheet has taken the axis for a formula: {usual_axis} is used in its place")
    axes = [usual_axis if is_error(axis) else axis_name(axis) for axis in axes]
    return Run.from_table(table, *(np.array(column)[texts] for column in (modes, axes, states)))


def _check(table: Floats, lines: "array[int]") -> None:
    faults = {
        "has a number that is missing, or too large": ~(np.abs(table) < _LARGEST).all(axis=1),
        "goes back in time: sort the rows by t": np.append(False, table[1:, 0] < table[:-1, 0]),
        "has a moment of inertia that is not positive": (table[:, 8:11] <= 0.0).any(axis=1),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"line {lines[rows.argmax()]} {fault}")
