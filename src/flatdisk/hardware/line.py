"""A serial port that never blocks, and that may be unplugged and plugged in again."""

import errno
import termios
from contextlib import suppress
from typing import Any

from flatdisk.errors import InputError, require

_CAUSES = {
    errno.ENOENT: "is unplugged",
    errno.EACCES: "may not be opened by this user",
    errno.EAGAIN: "is in use by another program",
    errno.EBUSY: "is in use by another program",
}
_MOST = 4096  # bytes in one read
_MOST_LOAD = 0.8  # of a line's time


def check_baud(name: str, baud: int, bits: int, period: float) -> None:
    """Refuse a baud rate that cannot carry this many bits in each period."""
    needed = bits / period / _MOST_LOAD
    if baud < needed:
        raise InputError(f"{name} = {baud} is too slow: this control.period needs {needed:.0f}")


class Line:
    """Opens the port whenever it is needed. While that fails, `fault` says why."""

    def __init__(self, path: str, baud: int) -> None:
        self._serial = require("serial", "hardware")
        self.path, self._baud = path, baud
        self._port: Any = None
        self.fault: str | None = None

    def read(self) -> bytes:
        """Whatever has arrived."""
        try:
            return bytes(self._port.read(_MOST)) if self.open() else b""
        except OSError:
            self._lose()
            return b""

    def write(self, data: bytes) -> None:
        try:
            if self.open():
                self._port.write(data)
        except OSError:
            self._lose()

    def set_baud(self, baud: int) -> None:
        if baud != self._baud:
            self._baud = baud
            self.close()

    def open(self) -> bool:
        if self._port is None:
            try:
                self._port = self._serial.Serial(
                    self.path, self._baud, timeout=0, write_timeout=0, exclusive=True
                )
            except (OSError, ValueError, termios.error) as error:
                cause = _CAUSES.get(getattr(error, "errno", 0), "is no working serial port")
                self.fault = f"{self.path} {cause}"
                return False
            self.fault = None
            with suppress(ValueError, NotImplementedError):  # an FTDI chip's 16 ms become 1 ms
                self._port.set_low_latency_mode(True)
        return True

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(OSError):
                port.close()

    def _lose(self) -> None:
        self.close()
        self.fault = f"{self.path} {_CAUSES[errno.ENOENT]}"
