"""The modes, registers and faults of a moteus, from its maker's docs/protocol/registers.md."""

from enum import IntEnum

BAUD = 921_600  # what the library asks for. An fdcanusb ignores it.
REPLY = 0x8000  # in a frame's id, between its source and its destination
EVERYONE = 0x7F
HOMED = 2  # the home state once the controller has been told its whole turns
LIMITING = range(96, 103)  # as a fault code in a working mode: the torque is being limited


class Mode(IntEnum):
    STOPPED = 0
    FAULT = 1
    PREPARING = 3
    POSITION = 10
    TIMEOUT = 11


class Register(IntEnum):
    MODE = 0x000
    POSITION = 0x001  # turns
    VELOCITY = 0x002
    TORQUE = 0x003
    CURRENT = 0x004
    HOME_STATE = 0x00C
    VOLTAGE = 0x00D
    TEMPERATURE = 0x00E
    FAULT = 0x00F
    GOAL = 0x020
    GOAL_VELOCITY = 0x021
    FEEDFORWARD = 0x022
    TIMEOUT = 0x027
    VELOCITY_LIMIT = 0x028
    ACCELERATION_LIMIT = 0x029
    IGNORE_BOUNDS = 0x02D
    SETPOINT = 0x038  # of the profile
    SETPOINT_VELOCITY = 0x039
    SET_OUTPUT_NEAREST = 0x130


OVER_TEMPERATURE, OUTSIDE_LIMIT, CONFIG_CHANGED = 38, 39, 41
_FAULTS = {
    32: "calibration fault",
    33: "motor driver fault, most often a weak supply",
    34: "over voltage",
    35: "encoder fault",
    36: "motor not configured: run moteus_tool --calibrate",
    37: "PWM cycle overrun",
    OVER_TEMPERATURE: "over temperature",
    OUTSIDE_LIMIT: "outside limit",
    40: "under voltage",
    CONFIG_CHANGED: "config changed",
    42: "theta invalid",
    43: "position invalid",
    44: "driver enable fault",
    45: "stop position deprecated",
    46: "timing violation",
    47: "back-EMF feedforward without an acceleration limit",
    48: "invalid limits",
    49: "position control error",
    50: "velocity control error",
}


def fault_name(code: float) -> str:
    return f"{_FAULTS.get(int(code), 'an unknown fault')} (fault {code:g})"
