"""Finds a WitMotion IMU at any baud rate, sets it up and keeps its samples coming.

Nothing here blocks or reads a clock: each `poll` takes the time, and goes one step further.
A device that is found at the right baud rate is read while it is being checked and set up, so no
sample is lost to that, and a cable that comes back in flight delivers at once.
"""

import math
from collections.abc import Generator, Iterator

from flatdisk.errors import InputError
from flatdisk.hardware.imu import ImuSettings, Stamped
from flatdisk.hardware.line import Line, check_baud
from flatdisk.hardware.stamps import EvenStamps
from flatdisk.hardware.witmotion import protocol as witmotion
from flatdisk.hardware.witmotion.protocol import Decoder, Register

CORRUPT = "corrupt bytes from the IMU"
SILENT = "the IMU is silent: check its cable"
ZEROING = "the gyro reads exactly 0: it zeroes itself, and will miss a slow turn"

LISTEN_NS = 250_000_000  # long enough for two samples at the factory's 10 Hz
WRITE_NS = 20_000_000  # the device needs this pause after each write

_BITS_A_SAMPLE = 2 * witmotion.FRAME_SIZE * 10
_SILENT_NS = 50_000_000
_GONE_NS = 500_000_000
_ZEROS_NS = 10**9
_TRIES = 3  # at reading a register, or at setting one

_Steps = Generator[list[Stamped], None, None]


def validate(settings: ImuSettings) -> None:
    if not any(math.isclose(rate * settings.period, 1.0) for rate in witmotion.RATE_CODES):
        periods = ", ".join(f"{1 / rate:g}" for rate in witmotion.RATE_CODES)
        raise InputError(f"a WitMotion IMU needs a control.period of {periods}")
    check_baud("hardware.imu.baud", settings.baud, _BITS_A_SAMPLE, settings.period)


def is_rate(measured: float, settings: ImuSettings) -> bool:
    """Whether a count of samples, in Hz, stands for the wanted rate and for no other."""
    return abs(measured * settings.period - 1.0) <= 0.25


class WitMotion:
    def __init__(self, settings: ImuSettings) -> None:
        self._settings, self._line = settings, Line(settings.port, settings.baud)
        self._rate, self._steps = round(1.0 / settings.period), self._run()
        self._decoder, self._stamps = Decoder(), EvenStamps(round(1e9 * settings.period))
        self._baud = 0  # at which it last listened
        self._now_ns = 0
        self._heard_ns: int | None = None  # when this decoder last gave a sample
        self._saved = False
        self._fault: str | None = None
        self._refused: str | None = None  # a setting that did not read back
        self.warning: str | None = None

    @property
    def fault(self) -> str | None:
        return f"the IMU's port {self._line.fault}" if self._line.fault else self._fault

    def poll(self, now_ns: int) -> list[Stamped]:
        self._now_ns, self.warning = now_ns, self._refused
        return next(self._steps)

    def close(self) -> None:
        self._line.close()

    def _run(self) -> Iterator[list[Stamped]]:
        settings = self._settings
        while True:
            for baud in dict.fromkeys([settings.baud, *witmotion.BAUD_CODES]):
                if (rate := (yield from self._listen(baud))) or self._line.fault:
                    break
            else:
                self._fault = SILENT
                continue
            if self._line.fault:
                continue
            ready = baud == settings.baud and is_rate(rate, settings)
            yield from self._configure(baud, save=not (ready or self._saved))
            if ready or is_rate((yield from self._listen(settings.baud)), settings):
                yield from self._verify()
                yield from self._stream()
            elif not self._line.fault:
                self._fault = f"the IMU does not send at {self._rate} Hz: switch it off and on"

    def _listen(self, baud: int) -> Generator[list[Stamped], None, float]:
        """The gyro's rate in Hz at this baud rate: 0 for no frames, and at least 1 for any."""
        if baud != self._baud or self._line.fault:
            self._baud, self._decoder, self._heard_ns = baud, Decoder(), None
        self._line.set_baud(baud)
        while not self._line.open():
            yield []
        found, start_ns = self._decoder.frames.found, self._now_ns
        found.clear()
        yield from self._receive_for(LISTEN_NS)
        if found.total() < 2 or self._now_ns <= start_ns:
            return 0.0
        return max(found[witmotion.GYRO] * 1e9 / (self._now_ns - start_ns), 1.0)

    def _configure(self, baud: int, save: bool) -> _Steps:
        """Saving wears the device's flash, so it is done only for a change, and only once."""
        settings = self._settings
        if baud != settings.baud:
            yield from self._write(Register.BAUD, witmotion.BAUD_CODES[settings.baud])
            self._line.set_baud(settings.baud)
        yield from self._write(Register.CONTENT, witmotion.FORCE_AND_GYRO)
        yield from self._write(Register.BANDWIDTH, witmotion.WIDEST)
        yield from self._write(Register.RATE, witmotion.RATE_CODES[self._rate])
        if save:
            yield from self._write(Register.SAVE, 0)
            self._saved = True

    def _verify(self) -> _Steps:
        """Turn auto-zeroing off, after any saving, and read back what the samples do not show."""
        self._refused = None
        found = yield from self._read(Register.AUTO_ZERO)
        wanted = {Register.BANDWIDTH: witmotion.WIDEST} | witmotion.auto_zero_off(found)
        for register, value in wanted.items():
            for _ in range(_TRIES):
                yield from self._write(register, value)
                if found is None or (yield from self._read(register)) == value:
                    break
            else:
                self._refused = f"the IMU does not take a {value} in its register {register:#04x}"
        if found is None:
            self._refused = "the IMU's settings cannot be read back: check the wire to its RX"

    def _read(self, register: Register) -> Generator[list[Stamped], None, int | None]:
        for _ in range(_TRIES):
            self._decoder.registers = None
            self._line.write(witmotion.register_write(Register.READ, register))
            for _ in range(LISTEN_NS // WRITE_NS):
                yield from self._receive_for(WRITE_NS)
                if self._decoder.registers:
                    return self._decoder.registers[0]
        return None

    def _write(self, register: Register, value: int) -> _Steps:
        for write in (Register.UNLOCK, witmotion.KEY), (register, value):
            self._line.write(witmotion.register_write(*write))
            yield from self._receive_for(WRITE_NS)

    def _stream(self) -> _Steps:
        """Until the device is gone."""
        self._fault = None
        start_ns = turned_ns = self._now_ns
        while not self._line.fault:
            samples = self._receive()
            if self._now_ns - (self._heard_ns or start_ns) > _GONE_NS:
                return
            if any(any(sample.gyro) for sample in samples):
                turned_ns = self._now_ns
            elif samples and self._now_ns - turned_ns > _ZEROS_NS:
                self.warning = ZEROING
            yield samples

    def _receive_for(self, duration_ns: int) -> _Steps:
        start_ns = self._now_ns
        while 0 <= self._now_ns - start_ns < duration_ns and not self._line.fault:
            yield self._receive()

    def _receive(self) -> list[Stamped]:
        skipped = self._decoder.frames.skipped
        samples = self._decoder.feed(self._line.read())
        if self._baud != self._settings.baud:
            return []
        if self._heard_ns is not None and self._decoder.frames.skipped > skipped:
            self.warning = CORRUPT
        if samples:
            self._heard_ns = self._now_ns
            self._fault = None if self._fault == SILENT else self._fault
        elif self._heard_ns and self._now_ns - self._heard_ns > max(_SILENT_NS, 3e9 / self._rate):
            self._fault = self._fault or SILENT
        times = self._stamps.stamp(self._now_ns, [sample.periods for sample in samples])
        return [Stamped(time, *sample[:2]) for time, sample in zip(times, samples, strict=True)]
