"""Reads the true state of a lane, in Python and in compiled loops."""

from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk._jit.lanes import Block, read
from flatdisk.mechanics.body import Pair, inertia_at, rate_of
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.motor import Motor, encoder
from flatdisk.mechanics.tensor import Tensor, solve, times
from flatdisk.mechanics.vectors import ZERO, Floats, Quaternion, Vector
from flatdisk.recording.runs import AIR
from flatdisk.simulation.world import Contact, Drive, Path, Rig, Servos, Sliders, TouchDown


class Truth(NamedTuple):
    time: float  # s
    attitude: Quaternion  # turns body into world
    rate: Vector  # rad/s, body frame
    inertia: Vector  # kg·m², the moments about x, y and z
    sliders: Sliders
    products: Vector = ZERO  # kg·m², the tensor's xy, xz and yz
    position: Vector = ZERO  # m, world frame
    velocity: Vector = ZERO  # m/s, world frame
    contact: float = AIR  # or HAND, or GROUND

    @property
    def momentum(self) -> Vector:
        """kg·m²/s, body frame."""
        return times(Tensor(self.inertia, self.products), self.rate)

    def row(self, torque: Vector = ZERO) -> tuple[float, ...]:
        """The numbers of a run file's row, with the torque that is held until the next."""
        state = self.time, *self.attitude, *self.rate, *self.inertia, *self.sliders.position
        return (*state, *torque, *self.products, *self.position, self.contact)


@equation
def true_tensor(world: Block, lane: int, plain: bool) -> Tensor:
    """`plain` is a constant, true only if nothing in `MakeUp` is. It keeps SIMD code fast."""
    body = read(world, Rig, lane).body
    moments = inertia_at(body, read(world, Sliders, lane).position)
    return Tensor(moments, ZERO if plain else body.frame_products)


@equation
def true_rate(world: Block, lane: int, plain: bool) -> Vector:
    return rate_of(true_tensor(world, lane, plain), read(world, Motion, lane).momentum)


@equation
def measured_sliders(world: Block, lane: int, plain: bool) -> Pair:
    """The positions that the servos report."""
    motor = read(world, Motor, lane)
    if plain or not motor.enabled:
        return read(world, Sliders, lane).position
    servos = read(world, Servos, lane)
    return Pair(encoder(servos.y, motor), encoder(servos.z, motor))


@equation
def judged_state(world: Block, lane: int) -> tuple[Motion, Pair]:
    """The motion and the sliders: now, or just before the touch-down once there was one."""
    landing = read(world, TouchDown, lane)
    if landing.step:
        return landing.motion, landing.sliders
    return read(world, Motion, lane), read(world, Sliders, lane).position


@equation
def read_truth(world: Block, lane: int, time: float) -> Truth:
    (attitude, momentum), path = read(world, Motion, lane), read(world, Path, lane)
    tensor, sliders = true_tensor(world, lane, False), read(world, Sliders, lane)
    rate, (moments, products), kind = (
        solve(tensor, momentum),
        tensor,
        read(world, Contact, lane).kind,
    )
    return Truth(time, attitude, rate, moments, sliders, products, path[0], path[1], kind)


@equation
def record_row(world: Block, time: float, row: Floats) -> None:
    """`Truth.row` of lane 0, written into the start of an array."""
    truth = read_truth(world, 0, time)
    row[0] = time
    row[1], row[2], row[3], row[4] = truth.attitude
    row[5], row[6], row[7] = truth.rate
    row[8], row[9], row[10] = truth.inertia
    row[11], row[12] = truth.sliders.position
    row[13], row[14], row[15] = read(world, Drive, 0).torque
    row[16], row[17], row[18] = truth.products
    row[19], row[20], row[21] = truth.position
    row[22] = truth.contact
