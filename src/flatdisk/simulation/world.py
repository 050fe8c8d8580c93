"""The simulated world's state and make-up, for a block of runs."""

import math
from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk._jit.lanes import Block, Lanes, new_block, read, read_all, write
from flatdisk.control.law import Limits
from flatdisk.estimation.rates import FlightModel
from flatdisk.mechanics.body import Body, Pair, rest_inertia
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import IDENTITY, ZERO, Floats, Quaternion, Vector, multiply, vector
from flatdisk.scenario import settings
from flatdisk.scenario.schema import Scenario


class Sliders(NamedTuple):
    position: Pair  # m from the centre
    velocity: Pair  # m/s, outwards


class Drive(NamedTuple):
    """What the plant is told to do during the next period."""

    goals: Pair  # m
    torque: Vector  # N·m, body frame


class Rig(NamedTuple):
    """The true machine."""

    body: Body
    limits: Limits
    period: float  # s
    frequency: float  # 1/s, which spares each step a division
    substeps: float
    kick: Vector  # N·m·s, body frame
    kick_step: float


class ImuModel(NamedTuple):
    noise: float  # rad/s
    bias: Vector  # rad/s
    resolution: float  # rad/s
    range: float  # rad/s
    accelerometer_noise: float  # m/s²
    delay_steps: float
    offset: Vector  # m, body frame
    mounting: Quaternion  # turns sensor into body
    seed: float


def is_plain(scenario: Scenario) -> bool:
    """Whether the sliders land on every goal within a period, and there is no torque actuator."""
    unlimited = min(scenario.servo.max_speed, scenario.servo.max_acceleration) == math.inf
    return unlimited and scenario.plant.engine == "builtin" and not scenario.control.max_torque


@equation
def read_rig(world: Block, lane: int, plain: bool) -> Rig:
    """SIMD code computes both sides of a branch. Constants let the compiler drop the idle one."""
    rig = read(world, Rig, lane)
    limits = Limits(rig.limits.inertia_rate, math.inf, math.inf, 0.0) if plain else rig.limits
    return Rig(rig.body, limits, rig.period, rig.frequency, rig.substeps, rig.kick, rig.kick_step)


def world_block() -> Block:
    return new_block(Motion, Sliders, Drive, Rig, ImuModel, FlightModel)


def place(world: Block, lane: Lanes, scenario: Scenario) -> None:
    """Put a scenario's body in a lane or several, in its starting state."""
    body, imu, plant = settings.true_body(scenario), scenario.imu, scenario.plant
    rest = Pair(body.rest, body.rest)
    kick_step = max(1, round(plant.kick_time / scenario.period))
    limits, period = settings.limits(scenario), scenario.period
    for value in (
        Motion(IDENTITY, multiply(rest_inertia(body), vector(scenario.start.rate))),
        Sliders(rest, Pair(0.0, 0.0)),
        Drive(rest, ZERO),
        Rig(body, limits, period, 1.0 / period, plant.substeps, vector(plant.kick), kick_step),
        ImuModel(
            imu.noise,
            vector(imu.bias),
            imu.resolution,
            imu.range,
            imu.accelerometer_noise,
            scenario.delay_steps,
            vector(imu.offset),
            settings.mounting(scenario),
            scenario.seed,
        ),
        settings.flight_model(scenario),
    ):
        write(world, lane, value)


def relaunch(world: Block, rates: Floats, seeds: Floats) -> None:
    """Give the bodies that were just placed another starting ω and seed, one row for each lane."""
    inertia = rest_inertia(read_all(world, Rig, len(rates)).body)
    momentum = multiply(inertia, Vector(*rates.T))
    for stored, values in zip(read_all(world, Motion, len(rates)).momentum, momentum, strict=True):
        stored[:] = values
    read_all(world, ImuModel, len(rates)).seed[:] = seeds
