"""The recent past of a run, live or recorded, which is what the views show."""

from dataclasses import fields
from typing import Any

import numpy as np

from flatdisk.control.axes import AXES
from flatdisk.errors import InputError
from flatdisk.mechanics.body import Body, Pair, inertia_at
from flatdisk.mechanics.inertia import PrincipalAxes, principal_axes
from flatdisk.mechanics.tensor import Tensor, as_matrix
from flatdisk.mechanics.vectors import ZERO, Quaternion, Vector, vector
from flatdisk.recording.runs import AIR, HAND, NUMBERS, Run

FRAME_TIME = 1 / 30  # s
SPACING = 0.02  # s between samples that makes a trail look smooth
_ROWS = 4000  # a minute or more


class History:
    """Keeps the newest measurements in a fixed amount of memory."""

    def __init__(self, body: Body) -> None:
        self.body = body
        """Whose inertia the next samples get."""
        self._table = np.zeros((2 * _ROWS, NUMBERS))
        self._axes = np.full(2 * _ROWS, "+x")
        self._count = 0
        self._origin_ns = self._last_ns = 0

    def add(
        self,
        stamp_ns: int,
        attitude: Quaternion,
        rate: Vector,
        sliders: Pair,
        axis: str,
        position: Vector = ZERO,
        contact: float = AIR,
    ) -> None:
        """A repeated stamp replaces its sample, and an earlier one starts afresh."""
        state = *attitude, *rate, *inertia_at(self.body, sliders), *sliders
        numbers = *state, *ZERO, *self.body.frame_products, *position, contact
        if not np.isfinite(np.dot(numbers, numbers)):
            return
        if not self._count or stamp_ns < self._last_ns:
            self._count, self._origin_ns = 0, stamp_ns
        elif stamp_ns == self._last_ns:
            self._count -= 1
        elif self._count == len(self._table):
            self._table[:_ROWS], self._axes[:_ROWS] = self._table[_ROWS:], self._axes[_ROWS:]
            self._count = _ROWS
        self._table[self._count] = (stamp_ns - self._origin_ns) / 1e9, *numbers
        self._axes[self._count] = axis
        self._count, self._last_ns = self._count + 1, stamp_ns

    def recent(self, mode: str) -> Run | None:
        """Valid until the next `add`. Every row has the present mode."""
        rows = slice(max(self._count - _ROWS, 0), self._count)
        table = self._table[rows]
        modes = np.broadcast_to(np.str_(mode), len(table))
        return Run.from_table(table, modes, self._axes[rows]) if self._count else None


def rows_of(run: Run, rows: Any) -> Run:
    """Part of a run, by any index of numpy's."""
    return Run(*(getattr(run, field.name)[rows] for field in fields(run)))


def recent(run: Run, time: float) -> Run:
    """What a live view would have held at a time in s of a recorded run."""
    last = max(int(np.searchsorted(run.time, time + 1e-9)) - 1, 0)
    period = (run.time[-1] - run.time[0]) / max(len(run.time) - 1, 1)
    stride = max(round(SPACING / period), 1) if period > 0 else 1
    rows = np.append(np.arange(0, last, stride)[1 - _ROWS :], last)
    changes = rows[0] + np.flatnonzero(np.diff(run.contact[rows[0] : last + 1]))
    return rows_of(run, np.union1d(rows, [changes, changes + 1]))  # a landing is judged there


def latest_throw(run: Run) -> Run:
    """From the last row in the hand on; or all of a run that was never in one."""
    held = np.flatnonzero(run.contact == HAND)
    return rows_of(run, slice(held[-1], None)) if held.size else run


def final_tilt_deg(run: Run) -> float:
    """In the last row, from the body axis that names the target to the principal axis it means."""
    cosine = rows_of(run, [-1]).target[0] @ AXES[run.axis[-1]]
    return float(np.degrees(np.arccos(min(cosine, 1.0))))


def final_axes(run: Run) -> PrincipalAxes:
    """The principal moments and axes of the last row."""
    try:
        return principal_axes(as_matrix(Tensor(vector(run.inertia[-1]), vector(run.products[-1]))))
    except InputError:  # an edited file, or a believed inertia that no body could have
        return principal_axes(np.eye(3))
