"""What the pilot says it is doing.

`settled` needs two witnesses: by the tensor the polhode lies within 2° of the target, and the
measured rate has kept its direction for half a wobble. The second needs no model, since only a
spin about a principal axis is steady.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import Block, read, record_in
from flatdisk.control.law import Command, Law, Memory, Sensed, Settings, full_rate
from flatdisk.control.steering.hold import hold_for, is_holdable, stability_margin
from flatdisk.control.steering.spin import Spin, is_spinning, spin_of, target_of, wobble_rate
from flatdisk.control.steering.task import safe_margin
from flatdisk.estimation.kalman import part, put
from flatdisk.mechanics.vectors import Vector, angle_between, clamp, dot, norm, scale


class Status(NamedTuple):
    state: str  # one of STATES
    reason: str  # the same in words, or why it holds or has stalled
    angle_deg: float = math.nan  # from the momentum to the target; NaN without a spin
    progress: float = math.nan  # from 0 to 1, while it is on its way
    time_to_go: float = math.nan  # s, roughly

    def __str__(self) -> str:
        left = f", about {math.ceil(self.time_to_go)} s to go" if self.time_to_go > 0.0 else ""
        return f"{self.state}: {self.reason}{left}"


FINDINGS = (
    ("holding", "the law keeps the sliders still"),
    ("running", "a torque law is in force"),
    ("learning", "finding the frame's inertia"),
    ("leaving", "leaving the old axis"),
    ("closing", "closing in on the target"),
    ("settled", "the spin is steady on the target"),
    ("stalled", "the body does not spin, and sliders cannot start it"),
    ("stalled", "the sliders cannot make the target stable on this frame"),
    ("stalled", "the sliders do not follow their commands"),
    ("stalled", "the spin is steady about another axis"),
    ("stalled", "the spin is steady beside the target: the frame is not as the pilot was told"),
    ("stalled", "the law makes no progress"),
)
HOLDING, RUNNING, _LEARNING, _LEAVING, _CLOSING, _SETTLED, _NO_SPIN = range(7)
_UNSTABLE, _STUCK, _ELSEWHERE, _BESIDE, _NO_PROGRESS = range(7, 12)

_SETTLES, _UNSETTLES = math.radians(2.0), math.radians(3.0)
_ARRIVED = math.radians(1.0)  # the way is counted in e-folds down to this angle
_NEAR = math.radians(30.0)
_FIRM = 0.25  # of the stability margin that the target could have
_KNOWN = 0.02  # the uncertainty of a frame that counts as learnt
_LESSON = 3.0  # s, after which a frame that is still uncertain is no longer the news
_DECAY = 0.45  # of u/I: how fast sliders shrink the angle to the normal of a disk
_IN_PLANE = 0.25  # an e-fold about y or z takes this share of the time of one about x
_EVERY = 8  # updates, between two assessments

_MEMORY = np.dtype(
    [
        ("finding", "f8"),  # an index into FINDINGS
        ("angle", "f8"),  # rad
        ("progress", "f8"),
        ("time_to_go", "f8"),  # s
        ("updates", "f8"),
        ("began", "f8"),  # s
        ("anchor", "f8", 3),  # the rate's direction when it last strayed
        ("strayed", "f8"),  # s, when that was
        ("longest", "f8"),  # e-folds, the way at its longest
        ("set_out", "f8"),  # s, when that was
        ("shortest", "f8"),  # e-folds, at the last progress
        ("progressed", "f8"),  # s, when that was
        ("sliders", "f8", 2),  # m, when they last moved
        ("unheeded", "f8"),  # kg·m², that the law has asked for since
    ]
)
STATUS_MEMORY = _MEMORY.itemsize // 8


def standing_finding(law: Law) -> int:
    """What is said of a law that does not steer."""
    return RUNNING if law.needs_torque else HOLDING


def status_in(memory: Memory) -> Status:
    """What `assess` last found."""
    finding, angle, progress, time_to_go = memory[:4].tolist()
    return Status(*FINDINGS[int(finding)], math.degrees(angle), progress, time_to_go)


@equation
def _way(spin: Spin, target: Vector) -> float:
    """The e-folds by which the wobble must yet grow and shrink, weighted by their time."""
    orbit, weight = spin.orbit, 1.0 if target.x else _IN_PLANE
    size = 0.5 * math.log(max(orbit.size, 1e-24))
    if dot(orbit.centre, target) > 0.0:
        return weight * max(size - math.log(_ARRIVED), 0.0)
    return -weight * math.log(_ARRIVED) - (1.0 if orbit.centre.x else _IN_PLANE) * size


@equation
def _note_way(kept: Any, way: float, time: float, pace: float) -> None:
    """The model's pace, in e-folds a second, gives way to the one that is measured."""
    thrown_back = way > min(kept["longest"] + 0.1, kept["shortest"] + 3.0)
    if thrown_back or way < kept["shortest"] - 0.1:
        kept["shortest"], kept["progressed"] = way, time
    if way > kept["longest"]:
        kept["longest"], kept["set_out"] = way, time
    gained = kept["longest"] - way
    kept["progress"] = clamp(gained / kept["longest"], 0.0, 1.0) if way > 0.0 else 1.0
    kept["time_to_go"] = way * (time - kept["set_out"] + 1.0 / pace) / (gained + 1.0)


@equation
def _is_firm(spin: Spin, target: Vector, settings: Settings) -> bool:
    """Where two moments are nearly equal, a small move of the sliders swings their axes round."""
    best = min(hold_for(settings.body, settings.axis).margin, safe_margin(settings.body))
    return stability_margin(spin.inertia, target, spin.orbit.turn) > _FIRM * best


@equation
def _find(kept: Any, sensed: Sensed, settings: Settings, spin: Spin) -> int:
    time, orbit, body = sensed.time, spin.orbit, settings.body
    target = target_of(spin, settings.axis)
    kept["angle"] = angle_between(spin.direction, target)
    inside, peak = dot(orbit.centre, target) > 0.0, math.asin(math.sqrt(orbit.size))
    steady = (time - kept["strayed"]) * wobble_rate(spin) >= math.pi
    near = inside and peak < (_UNSETTLES if kept["finding"] == _SETTLED else _SETTLES)
    if near and steady and _is_firm(spin, target, settings):
        kept["longest"], kept["shortest"], kept["progressed"] = 0.0, 0.0, time
        kept["progress"], kept["time_to_go"], kept["unheeded"] = 1.0, 0.0, 0.0
        return _SETTLED
    pace = _DECAY * full_rate(settings) / min(spin.inertia)
    _note_way(kept, _way(spin, target), time, pace)
    if sensed.uncertainty > _KNOWN and time - kept["began"] < _LESSON:
        return _LEARNING
    stroke = 2.0 * body.slider_mass * (body.stroke_max**2 - body.stroke_min**2)
    idle = time - kept["progressed"] > 4.0 / pace + 50.0 / norm(sensed.rate)
    if not (idle or (kept["unheeded"] > 4.0 * stroke and time - kept["progressed"] > 1.0)):
        return _CLOSING if inside or kept["angle"] < _NEAR else _LEAVING
    kept["time_to_go"] = math.nan
    if kept["unheeded"] > 4.0 * stroke:
        return _STUCK
    if not is_holdable(body, settings.axis):
        return _UNSTABLE
    if time - kept["strayed"] > 50.0 / norm(sensed.rate):
        return _ELSEWHERE if kept["angle"] > _NEAR else _BESIDE if peak > 0.0 else _NO_PROGRESS
    return _NO_PROGRESS


@kernel
def assess(control: Block, memory: Memory) -> int:
    """Call it after each update of a law that steers by sliders. A restart zeroes the memory."""
    kept, sensed = record_in(memory, _MEMORY), read(control, Sensed, 0)
    settings, command = read(control, Settings, 0), read(control, Command, 0)
    if not kept["updates"]:
        kept["began"] = kept["progressed"] = sensed.time
    kept["unheeded"] += (abs(command.i2_rate) + abs(command.i3_rate)) * settings.period
    moved = abs(sensed.sliders.y - kept["sliders"][0]) + abs(sensed.sliders.z - kept["sliders"][1])
    due = kept["updates"] % _EVERY == 0
    if moved > 0.02 * settings.body.stroke_max:
        due = due or kept["finding"] == _SETTLED
        (kept["sliders"][0], kept["sliders"][1]), kept["unheeded"] = sensed.sliders, 0.0
    speed = norm(sensed.rate)
    kept["updates"] += 1.0
    if not dot(sensed.rate, part(kept["anchor"], 0)) > speed * math.cos(_UNSETTLES):
        put(kept["anchor"], 0, scale(1.0 / speed, sensed.rate))
        kept["strayed"], due = sensed.time, due or kept["finding"] == _SETTLED
    if due:
        spin = spin_of(sensed, settings.body)
        if is_spinning(spin) and speed >= settings.supervision.least_spin:
            kept["finding"] = _find(kept, sensed, settings, spin)
        else:
            kept["finding"] = _NO_SPIN
            kept["angle"] = kept["progress"] = kept["time_to_go"] = math.nan
    return int(kept["finding"])
