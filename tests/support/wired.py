"""The drivers on their emulators, over real pseudo-terminals, in one process and without ROS."""

import math

import numpy as np
import pytest

pytest.importorskip("serial", reason="pyserial is absent: install the extra 'hardware'")

from flatdisk import pilot as parts
from flatdisk.hardware import devices
from flatdisk.hardware.bench import Bench
from flatdisk.hardware.imu_driver import ImuDriver
from flatdisk.hardware.servo_driver import ServoDriver
from flatdisk.scenario.loading import load_scenario
from flatdisk.scenario.sections.hardware import FaultsSection
from flatdisk.simulation.emulated_wheel import EmulatedWheel

PERIOD, PERIOD_NS = 0.005, 5_000_000
COUNT = 0.03 * math.tau / 4096  # m
CREEP = 0.02  # m/s: slower than this, a slider has stopped
CAUSES = {  # the faults that stop the sliders, and the words that name each
    "imu_cable": "the IMU's port",
    "servo_cable": "the servos' port",
    "jam": "servo 1 (the pair on y) is jammed",
    "overload": "servo 2 (the pair on z) has shut down: overload",
    "held": "held",
    "rolling": "on the ground",
    "struck": "struck",
}


def emulated_scenario(folder, changes=None):
    return devices.on_emulators(load_scenario("wheel_hardware", changes), folder)


def bench_for(scenario):
    imu, servos = devices.imu_settings(scenario), devices.servo_settings(scenario)
    return Bench(imu, servos, scenario.body.rest)


def stopping_time(sliders):
    """Seconds from the first of these rows until the sliders have stopped for good."""
    moving = np.flatnonzero(np.abs(np.diff(sliders, axis=0)).max(axis=1) > CREEP * PERIOD)
    return round((moving[-1] + 1) * PERIOD, 6) if moving.size else 0.0


def degrees_from_x(inertia, rate):
    momentum = np.multiply(inertia, rate)
    return np.degrees(np.arccos(momentum[..., 0] / np.linalg.norm(momentum, axis=-1)))


class WiredWheel:
    """The whole loop, in the order in which the nodes run it."""

    def __init__(self, folder, changes=None):
        scenario = emulated_scenario(folder, {"control.law": "transfer", **(changes or {})})
        self.wheel = EmulatedWheel(scenario)
        self.imu = ImuDriver(devices.imu_settings(scenario))
        self.servos = ServoDriver(devices.servo_settings(scenario), parts.inner_loop(scenario))
        self.estimator, self.supervisor = parts.estimator(scenario), parts.supervisor(scenario)
        self._now_ns, self._reading = 0, None
        self.dead = None
        """The node whose work is left undone, if any: controller or actuator."""
        self.said = set()
        """Every fault, warning and reason to hold so far."""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.imu.close()
        self.servos.close()
        self.wheel.bench.close()

    def inject(self, *faults):
        self.wheel.schedule = FaultsSection(**dict.fromkeys(faults, (0, 1e9)))

    def fly(self, seconds):
        """The true slider positions, from now to then."""
        rows = [self.wheel.truth.sliders.position]
        for _ in range(round(seconds / PERIOD)):
            self._step()
            rows.append(self.wheel.truth.sliders.position)
        return np.array(rows)

    def get_moving(self):
        """Aim far from the present spin, and fly until a slider runs at speed."""
        self.supervisor.swap(self.supervisor.law, "-x" if self.wheel.truth.rate.x > 0 else "+x")
        for _ in range(100):
            if np.abs(np.diff(self.fly(0.05), axis=0)[-1]).max() > 0.2 * PERIOD:
                return
        raise AssertionError(f"the sliders do not move: {self.said}")

    def time_to_stop(self, fault, delay):
        """Seconds until the sliders stand, for a fault or a death `delay` s into a fast move."""
        self.get_moving()
        self.fly(delay)
        self.said.clear()
        if fault in CAUSES:
            self.inject(fault)
            while not self.wheel.faults:  # a jam waits until its pair runs at speed
                onset = self.fly(PERIOD)[:1]
        else:
            self.dead, onset = fault, np.empty((0, 2))
        seconds = stopping_time(np.vstack([onset, self.fly(0.3)]))
        assert fault not in CAUSES or any(CAUSES[fault] in text for text in self.said), self.said
        assert fault in ("jam", "overload") or not self.servos.latched, self.servos.latched
        self.dead = None
        self.inject()
        self.servos.reset()
        return seconds

    def _step(self):
        self._now_ns += PERIOD_NS
        self.wheel.fly()
        self.wheel.sense(self._now_ns)
        if self.dead != "actuator":
            self._reading = self.servos.poll(self._now_ns) or self._reading
        self.wheel.bench.bus.serve(self._now_ns)
        for stamp_ns, (gyro, force, _) in self.imu.poll(self._now_ns):
            fresh = self._reading and stamp_ns - self._reading.stamp_ns <= 50_000_000
            sliders = self._reading.position if fresh else None
            _, rate, force, note = self.estimator.update(stamp_ns, gyro, force, sliders)
            command = self.supervisor.update(stamp_ns, rate, force, sliders)
            if not self.dead:
                self.servos.follow(stamp_ns, command)
            self.said |= {note, self.supervisor.holding} - {None}
        drivers = self.imu, self.servos
        self.said |= {text for d in drivers for text in (d.fault, d.warning) if text}
