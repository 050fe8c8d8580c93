"""From a scenario to the settings of the drivers, refusing what the devices cannot do."""

import math
from pathlib import Path

from flatdisk.errors import InputError
from flatdisk.hardware import witmotion
from flatdisk.hardware.imu_driver import ImuSettings
from flatdisk.hardware.rack import OVERTRAVEL, Rack
from flatdisk.hardware.servo_driver import BITS_A_POLL, ServoSettings
from flatdisk.scenario.loading import changed
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.sections.hardware import UNCALIBRATED

_BITS_A_SAMPLE = 2 * witmotion.FRAME_SIZE * 10
_MOST_LOAD = 0.8  # of a serial line's time


def imu_settings(scenario: Scenario) -> ImuSettings:
    imu, rate = scenario.hardware.imu, round(1.0 / scenario.period)
    if rate not in witmotion.RATE_CODES or not math.isclose(rate * scenario.period, 1.0):
        periods = ", ".join(f"{1 / rate:g}" for rate in witmotion.RATE_CODES)
        raise InputError(f"a WitMotion IMU needs a control.period of {periods}")
    _check_baud("hardware.imu.baud", imu.baud, _BITS_A_SAMPLE, scenario)
    return ImuSettings(imu.port, imu.baud, rate)


def servo_settings(scenario: Scenario) -> ServoSettings:
    """Until the servos are calibrated, their racks have the sign 0 and give no positions."""
    servos, stroke = scenario.hardware.servos, scenario.body.stroke
    least = (stroke[1] - stroke[0] + 4 * OVERTRAVEL) / math.tau
    if servos.pinion_radius < least:
        raise InputError(
            f"hardware.servos.pinion_radius must be {least:.4f} m or more for this stroke: "
            "a servo forgets whole turns when it is switched off"
        )
    if servos.watchdog < 3 * scenario.period:
        raise InputError("hardware.servos.watchdog must be at least three times control.period")
    _check_baud("hardware.servos.baud", servos.baud, BITS_A_POLL, scenario)
    y, z = (
        Rack(int(number), int(zero), int(sign), servos.pinion_radius, *stroke)
        for number, zero, sign in zip(servos.ids, servos.zeros, servos.signs, strict=True)
    )
    limits = scenario.servo.max_speed, scenario.servo.max_acceleration
    if math.inf in limits:
        raise InputError("real servos need a finite servo.max_speed and servo.max_acceleration")
    times = servos.watchdog, servos.jam_time, scenario.period
    return ServoSettings(servos.port, servos.baud, (y, z), *limits, *times)


def calibrated_servo_settings(scenario: Scenario) -> ServoSettings:
    if scenario.hardware.servos.signs == UNCALIBRATED:
        raise InputError("the servos are not calibrated: run flatdisk doctor SCENARIO --calibrate")
    return servo_settings(scenario)


def on_emulators(scenario: Scenario, folder: Path) -> Scenario:
    """The scenario with its ports in a folder, for the emulators to make, and calibrated."""
    servos = scenario.hardware.servos
    if scenario.hardware.imu.replay:
        raise InputError("give either hardware.imu.replay or --emulate")
    changes: dict[str, object] = {
        "hardware.imu.port": str(folder / "imu"),
        "hardware.servos.port": str(folder / "servos"),
    }
    if servos.signs == UNCALIBRATED:  # one stroke crosses 4096 counts, and the other 0
        changes |= {"hardware.servos.zeros": [3500, 1500], "hardware.servos.signs": [1, -1]}
    return changed(scenario, changes)


def _check_baud(name: str, baud: int, bits: int, scenario: Scenario) -> None:
    needed = bits / scenario.period / _MOST_LOAD
    if baud < needed:
        raise InputError(f"{name} = {baud} is too slow: this control.period needs {needed:.0f}")
