"""What a strapped-down IMU reads."""

from typing import NamedTuple

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import Block, read
from flatdisk.control.law import Memory
from flatdisk.mechanics.body import rate_of, tensor_at
from flatdisk.mechanics.dynamics import Motion, momentum_rate
from flatdisk.mechanics.tensor import solve
from flatdisk.mechanics.vectors import (
    Vector,
    add,
    add_scaled,
    clamp,
    conjugate,
    cross,
    multiply,
    rotate,
    subtract,
)
from flatdisk.simulation.noise import ACCELEROMETER, GYRO, normal_vector
from flatdisk.simulation.world import Contact, Drive, ImuModel, Rig, Sliders


class ImuSample(NamedTuple):
    """In the sensor's frame."""

    gyro: Vector  # rad/s
    specific_force: Vector  # m/s²


def delay_line(lanes: int, delay_steps: int) -> Memory:
    """Room for the samples that are on their way, for each lane."""
    return np.zeros((lanes, delay_steps + 1, 6))


@equation
def _true_sample(world: Block, lane: int, imu: ImuModel) -> ImuSample:
    body, sliders = read(world, Rig, lane).body, read(world, Sliders, lane)
    momentum, inertia = read(world, Motion, lane).momentum, tensor_at(body, sliders.position)
    rate, contact = rate_of(inertia, momentum), read(world, Contact, lane)
    from_y = 4.0 * body.slider_mass * sliders.position.y * sliders.velocity.y
    from_z = 4.0 * body.slider_mass * sliders.position.z * sliders.velocity.z
    growth = multiply(Vector(from_y + from_z, from_z, from_y), rate)
    change = momentum_rate(momentum, rate, read(world, Drive, lane).torque, body.drag)
    acceleration = solve(inertia, subtract(add(change, contact.torque), growth))
    force = add(cross(acceleration, imu.offset), cross(rate, cross(rate, imu.offset)))
    into_sensor = conjugate(imu.mounting)
    return ImuSample(rotate(into_sensor, rate), rotate(into_sensor, add(force, contact.force)))


@equation
def _delayed(sample: ImuSample, line: Memory, step: int, delay_steps: int) -> ImuSample:
    """The sample of some steps ago; until there is one, the first."""
    now, then = line[step % len(line)], line[max(step - delay_steps, 0) % len(line)]
    now[0], now[1], now[2] = sample.gyro
    now[3], now[4], now[5] = sample.specific_force
    return ImuSample(Vector(then[0], then[1], then[2]), Vector(then[3], then[4], then[5]))


@equation
def _digitised(rate: float, imu: ImuModel) -> float:
    if imu.resolution > 0.0:
        rate = imu.resolution * np.rint(rate / imu.resolution)
    return clamp(rate, -imu.range, imu.range)


@equation
def with_errors(exact: ImuSample, imu: ImuModel, line: Memory, step: int) -> ImuSample:
    """A sample with the sensor's delay, bias, noise, resolution and range. For compiled code."""
    gyro, force = _delayed(exact, line, step, int(imu.delay_steps))
    gyro = add(gyro, imu.bias)
    if imu.noise > 0.0:
        gyro = add_scaled(gyro, imu.noise, normal_vector(imu.seed, GYRO, step))
    if imu.accelerometer_noise > 0.0:
        shake = normal_vector(imu.seed, ACCELEROMETER, step)
        force = add_scaled(force, imu.accelerometer_noise, shake)
    gyro = Vector(_digitised(gyro.x, imu), _digitised(gyro.y, imu), _digitised(gyro.z, imu))
    most = imu.accelerometer_range
    x, y, z = clamp(force.x, -most, most), clamp(force.y, -most, most), clamp(force.z, -most, most)
    return ImuSample(gyro, Vector(x, y, z))


@kernel
def read_imu(world: Block, lines: Memory, lane: int, step: int) -> ImuSample:
    """One lane's sample at a step. Call it once for each step, in order."""
    imu = read(world, ImuModel, lane)
    return with_errors(_true_sample(world, lane, imu), imu, lines[lane], step)
