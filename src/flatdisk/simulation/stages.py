"""The stages of the closed loop that stand for the estimator and actuator nodes."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from flatdisk._jit import equation, kernel, specialised_kernel
from flatdisk._jit.lanes import Block, read, write
from flatdisk.control.law import Command, Memory, Sensed, Settings
from flatdisk.control.sliders import limited_torque, next_goals
from flatdisk.estimation.flight import FLIGHT_MEMORY, is_flying, judge_flight
from flatdisk.estimation.rates import RATE_MEMORY, FlightModel, filter_rate
from flatdisk.mechanics.body import inertia_at, inverse
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import ZERO, multiply, rotate
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.sections.machine import ImuSection
from flatdisk.simulation.imu import read_imu
from flatdisk.simulation.scores import Cones, Faults, Stays, next_faults, next_stays
from flatdisk.simulation.world import Drive, ImuModel, Rig, Sliders, read_rig

FILTER_MEMORY = RATE_MEMORY + FLIGHT_MEMORY
_HOLDING = Command(0.0, 0.0, ZERO, -1.0)  # that mode stands for the supervisor's `hold`


class Tick(NamedTuple):
    step: int
    time: float  # s


Observer = Callable[[Block, Block, Memory, Memory, int, Tick], None]
"""(world, control, delay lines, filter memory, count, tick): fills in what each law senses."""


def choose_observer(scenarios: Sequence[Scenario]) -> Observer:
    """The observer for scenarios that are alike in `flight_model` and `require_flight`."""
    filtered, watched = scenarios[0].estimator.flight_model, scenarios[0].control.require_flight
    if not (filtered or watched) and all(scenario.imu == ImuSection() for scenario in scenarios):
        return _observe_ideal
    return _observe_through_imu(filtered, watched)


@kernel
def _observe_ideal(
    world: Block, control: Block, lines: Memory, filters: Memory, count: int, tick: Tick
) -> None:
    for lane in range(count):
        sliders = read(world, Sliders, lane).position
        inertia = inertia_at(read(world, Rig, lane).body, sliders)
        rate = multiply(inverse(inertia), read(world, Motion, lane).momentum)
        write(control, lane, Sensed(tick.time, rate, sliders))


@cache
def _observe_through_imu(filtered: bool, watched: bool) -> Observer:
    def observe(
        world: Block, control: Block, lines: Memory, filters: Memory, count: int, tick: Tick
    ) -> None:
        for lane in range(count):
            gyro, force = read_imu(world, lines, lane, tick.step)
            sliders, model = read(world, Sliders, lane).position, read(world, FlightModel, lane)
            if filtered:
                rate = filter_rate(gyro, sliders, model.period, model, filters[lane][:RATE_MEMORY])
            else:
                rate = rotate(model.mounting, gyro)
            if watched:
                force, offset = rotate(model.mounting, force), read(world, ImuModel, lane).offset
                judge_flight(model.period, rate, force, offset, filters[lane][RATE_MEMORY:])
            write(control, lane, Sensed(tick.time, rate, sliders))

    return specialised_kernel(observe, f"{filtered}_{watched}")


@equation
def hold_out_of_flight(control: Block, filters: Memory, count: int) -> None:
    """After the law, as the supervisor does: keep the sliders still."""
    for lane in range(count):
        if not is_flying(filters[lane][RATE_MEMORY:]):
            write(control, lane, _HOLDING)


@equation
def restart_on_return(control: Block, filters: Memory, memory: Memory, count: int) -> None:
    """Before the law: let it start afresh when a hold ends, and only then, as starts are dear."""
    for lane in range(count):
        held = read(control, Command, lane).mode == _HOLDING.mode
        if held and is_flying(filters[lane][RATE_MEMORY:]):
            for index in range(memory.shape[1]):
                memory[lane, index] = 0.0


@kernel
def actuate_and_score(world: Block, control: Block, scores: Block, count: int, plain: bool) -> None:
    """One loop does both, so that the scores are worked out while the square roots are."""
    if plain:
        _actuate_and_score(world, control, scores, count, True)
    else:
        _actuate_and_score(world, control, scores, count, False)


@equation
def _actuate_and_score(
    world: Block, control: Block, scores: Block, count: int, plain: bool
) -> None:
    for lane in range(count):
        rig, command = read_rig(world, lane, plain), read(control, Command, lane)
        measured = read(world, Sliders, lane).position
        goals = measured if plain else read(world, Drive, lane).goals
        goals = next_goals(goals, measured, command, rig.body, rig.limits, rig.period)
        torque = ZERO if plain else limited_torque(command.torque, rig.limits.torque)
        write(world, lane, Drive(goals, torque))

        momentum, axis = read(world, Motion, lane).momentum, read(control, Settings, lane).axis
        stays, cones = read(scores, Stays, lane), read(scores, Cones, lane)
        write(scores, lane, next_stays(stays, momentum, axis, cones))
        write(scores, lane, next_faults(read(scores, Faults, lane), command))
