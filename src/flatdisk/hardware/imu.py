"""What the stack needs of an IMU, whoever makes it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from flatdisk.hardware.findings import Finding
from flatdisk.hardware.terminal import Terminal
from flatdisk.mechanics.vectors import Quaternion, Vector

GRAVITY = 9.80665  # m/s²


class ImuSettings(NamedTuple):
    port: str
    baud: int
    period: float  # s


class Stamped(NamedTuple):
    """A sample on the sensor's axes."""

    stamp_ns: int
    gyro: Vector  # rad/s
    specific_force: Vector  # m/s²


class Imu(Protocol):
    """A driver. It never blocks and reads no clock."""

    warning: str | None
    """What is wrong, without stopping the samples."""

    @property
    def fault(self) -> str | None:
        """Why no samples come, if so."""

    def poll(self, now_ns: int) -> list[Stamped]:
        """The samples that have come since the last call."""

    def close(self) -> None: ...


class EmulatedImu(Protocol):
    terminal: Terminal

    def power_up(self) -> None: ...

    def step(self, now_ns: int, gyro: Vector, specific_force: Vector) -> bool:
        """Obey the host, and send a sample if one is due. Says whether one got through."""


class ImuDevice(NamedTuple):
    """What a folder offers as its `DEVICE`."""

    validate: Callable[[ImuSettings], None]  # raises for what the device cannot do
    driver: Callable[[ImuSettings], Imu]
    emulator: Callable[[Terminal], EmulatedImu]
    check: Callable[[ImuSettings, Quaternion], Iterator[Finding]]  # given the mounting
    gyro_range: float  # rad/s
    force_range: float  # m/s²
