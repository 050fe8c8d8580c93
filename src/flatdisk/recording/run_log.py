"""Writes a run file while the run goes on."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from flatdisk.recording.runs import HEADER, Run, write_rows

_ROWS_AT_ONCE = 20  # few enough to write between two updates


class RunLog:
    """Rows reach the file in whole batches, so a killed writer leaves no broken line."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("w", encoding="utf-8")
        self._file.write(HEADER + "\n")
        self._rows: list[tuple[Sequence[float], str, str, str]] = []

    def add(self, numbers: Sequence[float], mode: str, axis: str, status: str = "") -> None:
        """One row. `numbers` are those that `Run.from_table` takes."""
        self._rows.append((numbers, mode, axis, status))
        if len(self._rows) >= _ROWS_AT_ONCE:
            self._flush()

    def close(self) -> None:
        with self._file:
            self._flush()

    def _flush(self) -> None:
        rows, self._rows = self._rows, []
        if rows:
            write_rows(self._file, Run.from_table(*map(np.array, zip(*rows, strict=True))))
