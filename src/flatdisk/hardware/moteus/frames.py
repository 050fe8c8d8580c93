"""A controller's side of the register protocol, from its maker's docs/protocol/can.md.

The emulator does not use the library's parser, so that each is a check on the other.
"""

import io
import math
import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flatdisk.hardware.moteus.protocol import Register

WRITE, READ, TEXT, POLL = 0x00, 0x10, 0x40, 0x42

_ANSWER, _READ_ERROR, _TEXT_ANSWER, _NOTHING = 0x20, 0x31, 0x41, 0x50
_TYPES = [struct.Struct(f"<{code}") for code in "bhif"]
_MOST = 64  # registers in one subframe
_TURNS, _SPEED, _TORQUE = (0.01, 1e-4, 1e-5), (0.1, 2.5e-4, 1e-5), (0.5, 0.01, 0.001)
_UNITS: dict[int, tuple[float, ...]] = {  # of each type of integer
    Register.POSITION: _TURNS,
    Register.VELOCITY: _SPEED,
    Register.TORQUE: _TORQUE,
    Register.CURRENT: (1.0, 0.1, 0.001),
    Register.VOLTAGE: (0.5, 0.1, 0.001),
    Register.TEMPERATURE: (1.0, 0.1, 0.001),
    Register.GOAL: _TURNS,
    Register.GOAL_VELOCITY: _SPEED,
    Register.FEEDFORWARD: _TORQUE,
    Register.TIMEOUT: (0.01, 0.001, 1e-6),
    Register.VELOCITY_LIMIT: _SPEED,
    Register.ACCELERATION_LIMIT: (0.05, 0.001, 1e-5),
    Register.SETPOINT: _TURNS,
    Register.SETPOINT_VELOCITY: _SPEED,
    Register.SET_OUTPUT_NEAREST: _TURNS,
}


class Subframe(NamedTuple):
    kind: int  # WRITE, READ, TEXT or POLL
    data: bytes  # the text, or else the subframe as it came
    registers: range = range(0)  # for a POLL, as long as the most text that it takes
    values: tuple[float, ...] = ()


def subframes(data: bytes) -> Iterator[Subframe]:
    """Up to the first that is unknown or cut short."""
    stream = io.BytesIO(data)
    try:
        while (start := stream.tell()) < len(data):
            (first,) = stream.read(1)
            if first & 0xF0 in (WRITE, READ):
                count = min(first & 3 or _varuint(stream), _MOST)
                registers = range(lowest := _varuint(stream), lowest + count)
                written = registers if first < READ else ()
                values = tuple(_decoded(stream, at, first >> 2 & 3) for at in written)
                yield Subframe(first & 0xF0, data[start : stream.tell()], registers, values)
            elif first in (TEXT, POLL):
                _channel, size = _varuint(stream), _varuint(stream)
                yield Subframe(first, stream.read(size * (first == TEXT)), range(size))
            elif first != _NOTHING:
                return
    except (ValueError, struct.error):
        return


def answer(read: Subframe, value_of: Callable[[int], float | None]) -> bytes:
    """`value_of` gives None for a register that there is not."""
    first, values = read.data[0], []
    for register in read.registers:
        if (value := value_of(register)) is None:
            return bytes([_READ_ERROR, *_varuint_bytes(register), 1])
        values.append(_encoded(value, register, first >> 2 & 3))
    return bytes([first & 0x0F | _ANSWER]) + read.data[1:] + b"".join(values)


def text_answer(text: bytes) -> bytes:
    return bytes([_TEXT_ANSWER, 1, len(text)]) + text


def _varuint(stream: io.BytesIO) -> int:
    value = 0
    for shift in range(0, 35, 7):
        (byte,) = stream.read(1)
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError("a varuint has at most five bytes")


def _varuint_bytes(value: int) -> list[int]:
    return [value] if value < 0x80 else [value & 0x7F | 0x80, *_varuint_bytes(value >> 7)]


def _decoded(stream: io.BytesIO, register: int, type_: int) -> float:
    """The most negative integer stands for NaN."""
    form = _TYPES[type_]
    (value,) = form.unpack(stream.read(form.size))
    if type_ == 3 or register not in _UNITS:
        return float(value)
    return math.nan if value == -(1 << 8 * form.size - 1) else value * _UNITS[register][type_]


def _encoded(value: float, register: int, type_: int) -> bytes:
    form = _TYPES[type_]
    if type_ == 3:
        return form.pack(value if abs(value) < 1e38 else math.nan)
    most, unit = (1 << 8 * form.size - 1) - 1, _UNITS.get(register, (1, 1, 1))[type_]
    return form.pack(-most - 1 if math.isnan(value) else round(max(-most, min(value / unit, most))))
