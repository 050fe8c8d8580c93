"""Plays recorded samples at their own pace, in place of an IMU's driver."""

import numpy as np
from numpy.typing import NDArray

from flatdisk.hardware.imu import Stamped
from flatdisk.mechanics.vectors import Vector

Floats = NDArray[np.float64]

_MOST = 4  # samples in one poll, so that catching up does not flood a subscriber's queue


class Replay:
    """Takes s, rad/s and m/s². Where the log's time jumps back, it goes on without a pause."""

    def __init__(self, time: Floats, gyro: Floats, specific_force: Floats) -> None:
        steps = np.maximum(np.diff(time, prepend=time[0]), 0.0)
        self._due_ns = np.rint(np.cumsum(steps) * 1e9).astype(np.int64)
        self._gyro, self._force = gyro, specific_force
        self._start_ns: int | None = None
        self._next = 0

    @property
    def finished(self) -> bool:
        return self._next == len(self._due_ns)

    def poll(self, now_ns: int) -> list[Stamped]:
        """The samples that are due. The log begins at the first call."""
        if self._start_ns is None:
            self._start_ns = now_ns
        due = int(np.searchsorted(self._due_ns, now_ns - self._start_ns, side="right"))
        rows = range(self._next, min(due, self._next + _MOST))
        self._next += len(rows)
        return [self._sample(self._start_ns, row) for row in rows]

    def _sample(self, start_ns: int, row: int) -> Stamped:
        gyro, force = (Vector(*values[row].tolist()) for values in (self._gyro, self._force))
        return Stamped(start_ns + int(self._due_ns[row]), gyro, force)
