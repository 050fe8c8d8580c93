"""A log's time stamps: their usual step, and what is wrong with them."""

import numpy as np
from numpy.typing import NDArray

from flatdisk.errors import InputError
from flatdisk.estimation.attitude import longest_step
from flatdisk.recording.logs.log import Floats, counted

_START = 200  # steps that set the period, so that what comes later cannot change the past


def usual_step(time: Floats) -> float:
    """The mean step between the first distinct stamps, gaps apart."""
    steps = np.abs(np.diff(time))
    steps = steps[steps > 0.0][:_START]
    if not len(steps):
        raise InputError("its time never advances: give --sample-rate")
    return float(steps[steps <= 4.5 * np.percentile(steps, 80, method="lower")].mean())


def order(time: Floats, period: float, notes: list[str]) -> NDArray[np.intp] | slice:
    """The rows in order of time. A clock that was set back is left as it is."""
    steps = np.diff(time)
    if not (steps < 0.0).any():
        return slice(None)
    if not (steps > 0.0).any():
        notes.append("the rows run backwards in time, and were reversed")
        return slice(None, None, -1)
    jumps = steps < -longest_step(period)
    if jumps.sum() > 0.1 * len(steps):
        jumps[:] = False  # no clock does that: the rows were sorted by something else
    if late := int(((steps < 0.0) & ~jumps).sum()):
        notes.append(f"sorted {counted(late, 'row')} that came out of order")
    return np.lexsort((time, np.cumsum(np.r_[False, jumps])))


def faults(time: Floats, period: float) -> list[str]:
    """A line each for gaps, repeated stamps and jumps back."""
    steps, found = np.diff(time), []
    repeats, jumps = np.flatnonzero(steps == 0.0), np.flatnonzero(steps < 0.0)
    if len(repeats) > 0.5 * len(steps) and period > 0.1:
        raise InputError(f"its stamps are rounded to {period:g} s: give --sample-rate")
    long = min(1.75 * np.percentile(steps[steps > 0.0], 90), longest_step(period))
    if gaps := int((steps > long).sum()):
        at = steps.argmax()
        found.append(
            f"{counted(gaps, 'gap')}, the longest of {steps[at]:.3g} s at {time[at]:.3f} s"
        )
    if len(repeats):
        stamps = counted(len(repeats), "repeated time stamp")
        found.append(f"{stamps}, the first at {time[repeats[0]]:.3f} s")
    if len(jumps):
        times = counted(len(jumps), "time")
        found.append(f"time jumps back {times}, the first after {time[jumps[0]]:.3f} s")
    return found
