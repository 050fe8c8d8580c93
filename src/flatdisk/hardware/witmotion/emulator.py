"""A WitMotion IMU on a pseudo-terminal. It starts as it leaves the factory."""

import math
import struct

from flatdisk.hardware.terminal import Terminal
from flatdisk.hardware.witmotion import protocol as witmotion
from flatdisk.hardware.witmotion.protocol import Register, encode_counts, encode_frame
from flatdisk.mechanics.vectors import ZERO, Vector, norm, subtract

_FACTORY: dict[int, int] = {
    Register.CONTENT: 0b11110,  # accelerometer, gyro, angles and magnetometer
    Register.RATE: witmotion.RATE_CODES[10],
    Register.BAUD: witmotion.BAUD_CODES[9600],
    Register.BANDWIDTH: 4,
    Register.STILL_THRESHOLD: 0,
}
_RATES = {code: rate for rate, code in witmotion.RATE_CODES.items()}
_BAUDS = {code: baud for baud, code in witmotion.BAUD_CODES.items()}
_BANDWIDTHS = dict(enumerate(witmotion.BANDWIDTHS))
_CODES: dict[int, dict[int, int]] = {
    Register.RATE: _RATES,
    Register.BAUD: _BAUDS,
    Register.BANDWIDTH: _BANDWIDTHS,
}
_WRITE = struct.Struct("<2sBH")
_UNLOCKED_NS = 10**10
_STILL_MS, _STILL_THRESHOLD = 1000, 2000  # the vendor gives no figure for the second


class EmulatedWitMotion:
    """Frames of angles and of the magnetic field read zero. `older` firmware has the switch."""

    def __init__(self, terminal: Terminal, older: bool = False) -> None:
        self.terminal, self._older = terminal, older
        self.saved = _FACTORY | {Register.AUTO_ZERO: 0 if older else _STILL_MS}
        """The registers that it wakes up with."""
        self.power_up()

    def power_up(self) -> None:
        self.registers = dict(self.saved)
        self._pending = b""
        self._sent_ns: int | None = None
        self._locked_ns = self._steady_ns = 0
        self._measurement, self._measured = -1, (ZERO, ZERO)
        self._steady = self._zero = ZERO

    def step(self, now_ns: int, gyro: Vector, specific_force: Vector) -> bool:
        self._pending += self.terminal.read(self._baud)
        while len(self._pending) >= _WRITE.size:
            header, register, value = _WRITE.unpack_from(self._pending)
            found = header == witmotion.WRITE_HEADER
            self._pending = self._pending[_WRITE.size if found else 1 :]
            if found:
                self._write(now_ns, register, value)
        measurement = now_ns * _BANDWIDTHS[self.registers[Register.BANDWIDTH]] // 10**9
        if measurement != self._measurement:
            self._measurement = measurement
            self._measured = self._zeroed(now_ns, gyro), specific_force
        interval_ns = 1e9 / _RATES[self.registers[Register.RATE]]
        if self._sent_ns is not None and now_ns - self._sent_ns < interval_ns:
            return False
        self._sent_ns = now_ns
        values = {
            witmotion.GYRO: (self._measured[0], witmotion.GYRO_RANGE),
            witmotion.FORCE: (self._measured[1], witmotion.FORCE_RANGE),
        }
        frames = (
            encode_frame(kind, *values.get(kind, (ZERO, 1.0)))
            for bit, kind in enumerate(witmotion.FRAME_KINDS[:-1])
            if self.registers[Register.CONTENT] >> bit & 1
        )
        return self.terminal.write(b"".join(frames), self._baud)

    @property
    def _baud(self) -> int:
        return _BAUDS[self.registers[Register.BAUD]]

    def _zeroed(self, now_ns: int, gyro: Vector) -> Vector:
        """A rate that has been steady for long enough reads 0, and is the new bias."""
        threshold = self.registers[Register.STILL_THRESHOLD]
        time_ms = self.registers[Register.AUTO_ZERO]
        if self._older:
            threshold, time_ms = 0, _STILL_MS if time_ms == 0 else -1
        change = 1e3 * math.degrees(norm(subtract(gyro, self._steady)))
        if time_ms < 0 or threshold == 1:
            return gyro
        if change > (threshold or _STILL_THRESHOLD):
            self._steady, self._steady_ns = gyro, now_ns
        elif now_ns - self._steady_ns >= time_ms * 1e6:
            self._zero = gyro
        return subtract(gyro, self._zero)

    def _write(self, now_ns: int, register: int, value: int) -> None:
        if register == Register.UNLOCK:
            self._locked_ns = now_ns + _UNLOCKED_NS if value == witmotion.KEY else 0
        elif register == Register.READ:
            words = (self.registers.get(at, 0) for at in range(value, value + 4))
            signed = ((word ^ 0x8000) - 0x8000 for word in words)
            self.terminal.write(encode_counts(witmotion.REGISTERS, signed), self._baud)
        elif now_ns >= self._locked_ns:
            return
        elif register == Register.SAVE:
            self.saved = dict(self.registers)
        elif register in self.registers and value in _CODES.get(register, [value]):
            self.registers[register] = value
