"""From the lanes of a loop that has ended to a campaign's rows."""

import math
from collections.abc import Sequence

import numpy as np

from flatdisk._jit.lanes import read_all
from flatdisk.control.law import Settings
from flatdisk.mechanics.body import inertia_at
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import cross, divide, dot
from flatdisk.recording.campaign_rows import Row
from flatdisk.simulation.campaign.draws import Trial
from flatdisk.simulation.loop import ClosedLoop
from flatdisk.simulation.scores import Cones, Faults, Stays, next_stays
from flatdisk.simulation.world import Rig, Sliders


def judged_rows(trials: Sequence[Trial], loop: ClosedLoop) -> list[Row]:
    """The loop scores each state as it leaves it, so the last one is scored here."""
    count, period_ns = loop.count, trials[0].variant.scenario.period_ns
    momentum = read_all(loop.world, Motion, count).momentum
    axis = read_all(loop.control, Settings, count).axis
    body, sliders = read_all(loop.world, Rig, count).body, read_all(loop.world, Sliders, count)
    stays, cones = read_all(loop.scores, Stays, count), read_all(loop.scores, Cones, count)
    with np.errstate(all="ignore"):  # a run that diverged is told by its speed
        stays = next_stays(stays, momentum, axis, cones)
        along, across = dot(momentum, axis), np.linalg.norm(cross(momentum, axis), axis=0)
        speed = np.linalg.norm(divide(momentum, inertia_at(body, sliders.position)), axis=0)
    flipped = np.logical_and(along < 0.0, [trial.variant.either_end for trial in trials])
    angle = np.degrees(np.arctan2(across, np.where(flipped, -along, along)))
    steps = np.where(flipped, stays.opposite, stays.target)
    times = np.where(steps > 0, (loop.step + 1 - steps) * period_ns / 1e9, np.nan)
    faults = read_all(loop.scores, Faults, count).not_finite
    return list(map(_row, trials, *np.vstack([flipped, faults, speed, angle, times]).tolist()))


def _row(
    trial: Trial,
    flipped: float,
    faults: float,
    speed: float,
    angle: float,
    settled: float,
    within: float,
) -> Row:
    if not math.isfinite(speed):
        return failed_row(trial, "the simulation diverged")
    variant, (wx, wy, wz) = trial.variant, trial.rate
    control, rules = variant.scenario.control, variant.scenario.campaign
    return Row(
        trial.run,
        variant.label,
        control.law,
        "-x" if flipped else control.axis,
        wx,
        wy,
        wz,
        trial.seed,
        None if math.isnan(settled) else settled,
        angle if speed else None,
        speed,
        None if math.isnan(within) else within,
        int(within <= rules.by and not faults),
        f"{faults:.0f} commands were not finite" if faults else "",
        variant.parameters,
    )


def failed_row(trial: Trial, reason: str) -> Row:
    variant = trial.variant
    law = variant.drawn.get("control.law", variant.scenario.control.law)
    axis = variant.drawn.get("control.axis", variant.scenario.control.axis)
    start = trial.run, variant.label, law, axis, *trial.rate, trial.seed
    return Row._make((*start, *[None] * 4, 0, " ".join(reason.split()), variant.parameters))
