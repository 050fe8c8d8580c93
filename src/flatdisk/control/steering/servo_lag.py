"""Learns by how long the sliders trail their goals, from the law's own commands.

A loaded servo is taken for a pure delay. Only changes of position are compared, so neither a sag
nor a command that was lost misleads it.
"""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation
from flatdisk.control.law import Command, Settings
from flatdisk.control.sliders import next_goals
from flatdisk.mechanics.body import Pair

_DELAYS = 64  # that are tried, in steps of one period or more
_LONGEST = 0.3  # s
_SMOOTHING = 0.15  # s
_SHORTER = 0.03  # how much better a delay must fit for each step: motion often repeats itself
_FORGETTING = 0.1  # for each stroke that the goals cover

LAG = np.dtype(
    [
        ("updates", "f8"),
        ("delay", "f8"),  # in steps, the best so far
        ("goals", "f8", 2),  # m, as the inner loop should have them
        ("sliders", "f8", 2),  # m, at the last step
        ("offset", "f8", 2),  # m by which the sliders lie beyond their delayed goals, smoothed
        ("error", "f8"),  # m, what that leaves unexplained now
        ("past", "f8", (2, _DELAYS + 1)),  # m, the goals at each step, newest first
        ("misfit", "f8", _DELAYS),  # m², of each delay
    ]
)


@equation
def _stride(period: float) -> int:
    """Periods in a step."""
    return int(_LONGEST / (period * _DELAYS)) + 1


@equation
def observe(kept: Any, sliders: Pair, expected: float, settings: Settings) -> None:
    """Call it first in each update. `expected` is the lag in s until the sliders have moved."""
    past, misfit, stride = kept["past"], kept["misfit"], _stride(settings.period)
    stroke = settings.body.stroke_max - settings.body.stroke_min
    if not kept["updates"]:
        kept["delay"] = min(round(expected / (stride * settings.period)), _DELAYS - 1)
        for pair in range(2):
            kept["goals"][pair] = kept["sliders"][pair] = sliders[pair]
            for delay in range(_DELAYS + 1):
                past[pair, delay] = sliders[pair]
        for delay in range(_DELAYS):
            misfit[delay] = 1e-6 * stroke**2 * abs(delay - kept["delay"])
    kept["updates"] += 1.0
    if kept["updates"] % stride:
        return
    for pair in range(2):
        goals, moved = past[pair], sliders[pair] - kept["sliders"][pair]
        kept["sliders"][pair] = sliders[pair]
        for delay in range(_DELAYS, 0, -1):
            goals[delay] = goals[delay - 1]
        goals[0] = kept["goals"][pair]
        if moved:
            memory = 1.0 - _FORGETTING * min(abs(moved) / stroke, 1.0)
            for delay in range(_DELAYS):
                error = moved - (goals[delay] - goals[delay + 1])
                misfit[delay] = memory * misfit[delay] + error * error
    best, least = 0, math.inf
    for delay in range(_DELAYS):
        weighted = misfit[delay] * (1.0 + _SHORTER * delay)
        if weighted < least:
            best, least = delay, weighted
    kept["delay"] = best
    kept["error"] = 0.0
    for pair in range(2):
        error = sliders[pair] - past[pair, int(kept["delay"])] - kept["offset"][pair]
        kept["offset"][pair] += error * min(stride * settings.period / _SMOOTHING, 1.0)
        kept["error"] = max(kept["error"], abs(error))


@equation
def note_command(kept: Any, sliders: Pair, command: Command, settings: Settings) -> None:
    """Call it last in each update."""
    goals, body = Pair(kept["goals"][0], kept["goals"][1]), settings.body
    moved = next_goals(goals, sliders, command, body, settings.limits, settings.period)
    kept["goals"][0], kept["goals"][1] = moved


@equation
def learnt_lag(kept: Any, period: float) -> float:
    """In s."""
    return float(kept["delay"] * _stride(period) * period)


@equation
def destination(kept: Any) -> Pair:
    """Where the sliders will be once they have caught up with the commands so far."""
    return Pair(kept["goals"][0] + kept["offset"][0], kept["goals"][1] + kept["offset"][1])


@equation
def sliders_after(kept: Any, sliders: Pair, time: float, period: float) -> Pair:
    """Where the commands so far put the sliders, some s from now or ago."""
    past, now = kept["past"], int(kept["delay"])
    then = min(max(now - round(time / (_stride(period) * period)), 0), _DELAYS)
    return Pair(sliders.y + past[0, then] - past[0, now], sliders.z + past[1, then] - past[1, now])
