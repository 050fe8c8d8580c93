"""The plant behind emulated devices, with the faults that can be injected."""

from collections import deque

from flatdisk._jit.lanes import write
from flatdisk.hardware import devices
from flatdisk.hardware.bench import Bench
from flatdisk.hardware.dynamixel import OVERLOAD
from flatdisk.hardware.witmotion import GRAVITY
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import (
    ZERO,
    Vector,
    add,
    conjugate,
    multiply,
    norm,
    rotate,
    scale,
    subtract,
)
from flatdisk.scenario import settings
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.sections.hardware import FaultsSection
from flatdisk.simulation.plant import Plant

_IMU_NOISE, _SERVO_NOISE = 1 / 100, 1 / 400  # of the bytes
_GRIP = 0.2  # of the way to the momentum that a hand or the ground imposes, in each period
_KNOCK = Vector(0.0, 0.2, 0.1)  # of the momentum's size
_SHOCK = Vector(10.0 * GRAVITY, 0.0, 0.0)
_JAM_SPEED = 0.1  # m/s


class EmulatedWheel(Plant):
    """Its servos take their goals from the bus. One without torque brakes, and stays there."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        imu, servos = devices.imu_settings(scenario), devices.servo_settings(scenario)
        self.bench = Bench(imu, servos, scenario.body.rest, scenario.seed)
        self._into_sensor = conjugate(settings.mounting(scenario))
        self._pushes = deque([ZERO] * (scenario.delay_steps + 1), maxlen=scenario.delay_steps + 1)
        self._caught: Vector | None = None  # the momentum that the next throw gives back
        self._halts: list[float | None] = [None, None]
        self.schedule: FaultsSection = scenario.hardware.emulator.faults
        self.faults: dict[str, float] = {}
        """The faults in force, and since when."""
        self.overtravel = 0.0
        """m, the furthest that a servo has been told to go beyond the stroke."""

    def fly(self) -> None:
        """Let one period pass."""
        before = set(self.faults)
        self._inject()
        self._pushes.append(self._touch(struck_now="struck" in self.faults.keys() - before))
        if "jam" in self.faults:
            position, velocity = self.truth.sliders
            stuck = self.truth.sliders._replace(velocity=velocity._replace(y=0.0))
            write(self._world, 0, stuck)
            self.advance(Pair(position.y, self._goal(1)))
        else:
            self.advance(Pair(self._goal(0), self._goal(1)))

    def sense(self, now_ns: int) -> bool:
        """Let the devices see the present step. Says whether an IMU sample reached the host."""
        for servo, position, velocity in zip(self.bench.servos, *self.truth.sliders, strict=True):
            servo.sense(now_ns, position, velocity)
        force = add(self.imu.specific_force, rotate(self._into_sensor, self._pushes[0]))
        return self.bench.imu.step(now_ns, self.imu.gyro, force)

    def _inject(self) -> None:
        now, bench = self.truth.time, self.bench
        due = [name for name, (start, end) in self.schedule if start <= now < end]
        if "jam" in due and "jam" not in self.faults:
            due = [n for n in due if n != "jam" or abs(self.truth.sliders.velocity.y) > _JAM_SPEED]
        self.faults = {name: self.faults.get(name, now) for name in due}
        for name, terminal, noise in (
            ("imu", bench.imu.terminal, _IMU_NOISE),
            ("servo", bench.bus.terminal, _SERVO_NOISE),
        ):
            terminal.noise = noise if f"{name}_noise" in due else 0.0
            (terminal.unplug if f"{name}_cable" in due else terminal.plug)()
        if "imu_cable" in due:  # which also carries its power
            bench.imu.power_up()
        if "overload" in due:
            bench.servos[1].shut_down(OVERLOAD)

    def _touch(self, struck_now: bool) -> Vector:
        """Apply what touches the wheel, and give its specific force in the body frame."""
        momentum = multiply(self.truth.inertia, self.truth.rate)
        if self.faults.keys() & {"held", "rolling"}:
            self._caught = self._caught or momentum
            imposed = ZERO if "held" in self.faults else Vector(norm(self._caught), 0.0, 0.0)
            self.kick(scale(_GRIP, subtract(imposed, momentum)))
            return rotate(conjugate(self.truth.attitude), Vector(0.0, 0.0, GRAVITY))
        if self._caught:
            self.kick(subtract(self._caught, momentum))
            self._caught = None
        if struck_now:
            self.kick(scale(norm(momentum), _KNOCK))
        return _SHOCK if "struck" in self.faults else ZERO

    def _goal(self, pair: int) -> float:
        servo, halt = self.bench.servos[pair], self._halts[pair]
        if (goal := servo.goal) is not None:
            self._halts[pair] = None
            self.overtravel = max(self.overtravel, servo.rack.inner - goal, goal - servo.rack.outer)
            return goal
        if halt is None:
            position, velocity = (values[pair] for values in self.truth.sliders)
            acceleration = self._rig.limits.slider_acceleration
            halt = self._halts[pair] = servo.rack.stopping_point(position, velocity, acceleration)
        return halt
