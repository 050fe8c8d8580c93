"""When the sliders may rest: the wobble is gone, or only sensor error is left of it.

No noise level has to be given. A small wobble that does not fall as fast as the sliders should
make it fall is not real.
"""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import record_in
from flatdisk.control.law import Command, Memory
from flatdisk.control.steering.hold import stability_margin
from flatdisk.control.steering.orbit import area_slope
from flatdisk.control.steering.spin import Spin, target_of, wobble_rate
from flatdisk.control.steering.task import Task, moment_between, safe_margin
from flatdisk.control.steering.travel import EVENLY, STILL, command_towards, stroke_time
from flatdisk.mechanics.vectors import dot

# Sizes of an orbit about the target, the squares of its greatest angle.
_GONE = math.radians(0.005) ** 2  # the sliders rest below this
_NOTICED = math.radians(0.25) ** 2  # a disturbance below this never wakes them
_SMALL = math.radians(0.5) ** 2  # a wobble above this is given longer to fall
_REAL = math.radians(4.0) ** 2  # a wobble above this is never put down to the sensors

_PATIENCE = 4.0  # e-folds of a small size that may fall due without it halving
_SMOOTHING = 3.0  # rad of wobble over which the size is averaged

_MEMORY = np.dtype(
    [
        ("time", "f8"),  # s, of the last update
        ("size", "f8"),  # smoothed; 0 before the first update
        ("halved", "f8"),  # the size when it last halved
        ("due", "f8"),  # e-folds by which it should have fallen since
        ("waking", "f8"),  # the size that ends the rest; 0 while the sliders work
    ]
)
ARRIVAL_MEMORY = _MEMORY.itemsize // 8


@equation
def _decay_rate(spin: Spin, task: Task) -> float:
    """About how fast in 1/s the sliders can lower the logarithm of a small orbit's size."""
    body, slope = task.body, area_slope(spin.orbit, spin.inertia)
    stroke = moment_between(body, body.stroke_min, body.stroke_max)
    per_stroke = 0.5 * (abs(slope.y) + abs(slope.z)) * stroke
    quarter_turn = 0.5 * math.pi / wobble_rate(spin)
    return min(per_stroke / stroke_time(task), min(per_stroke, 0.5) / quarter_turn)


@equation
def _watch(kept: Any, fall: float) -> None:
    """Begin to rest once the size is gone or overdue. `fall` is the e-folds newly due."""
    size = kept["size"]
    kept["due"] += fall
    if size < 0.5 * kept["halved"] or size > 4.0 * kept["halved"]:
        kept["halved"], kept["due"] = size, 0.0
    if size < _GONE or kept["due"] > _PATIENCE * (1.0 + size / _SMALL):
        kept["waking"] = max(4.0 * size, _NOTICED)


@kernel
def has_arrived(spin: Spin, time: float, task: Task, memory: Memory) -> bool:
    """Call once an update. It uses the first `ARRIVAL_MEMORY` numbers of the memory."""
    kept = record_in(memory[:ARRIVAL_MEMORY], _MEMORY)
    elapsed, kept["time"] = max(time - kept["time"], 0.0), time
    if not (dot(spin.orbit.centre, target_of(spin, task.axis)) > 0.0 and spin.orbit.size < _REAL):
        kept["size"], kept["halved"], kept["waking"] = _REAL, 0.0, 0.0
        return False
    weight = min(elapsed * wobble_rate(spin) / _SMOOTHING, 1.0) if kept["size"] else 1.0
    kept["size"] += weight * (spin.orbit.size - kept["size"])
    if not kept["waking"]:
        _watch(kept, elapsed * _decay_rate(spin, task))
    elif kept["size"] > kept["waking"]:
        kept["halved"] = kept["waking"] = 0.0
    return bool(kept["waking"])


@kernel
def rest(spin: Spin, task: Task) -> Command:
    """Keep still, once the target is safely stable or nearly as stable as it can be."""
    enough = 0.9 * min(task.hold.margin, safe_margin(task.body))
    if stability_margin(spin.inertia, target_of(spin, task.axis), task.hold.sense) >= enough:
        return STILL
    return command_towards(task, spin.sliders, task.hold.sliders, EVENLY)
