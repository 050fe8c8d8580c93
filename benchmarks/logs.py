"""Time and memory of `estimate` and `identify` for an hour at 1 kHz, against six minutes.

The log is a body that lies still and is tossed once a minute. It takes 300 MB of temporary space.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from flatdisk.mechanics.free_motion import FreeMotion
from flatdisk.mechanics.vectors import Vector

RATE = 1000  # Hz
HEADER = "time (s),gx (rad/s),gy (rad/s),gz (rad/s),ax (m/s2),ay (m/s2),az (m/s2)\n"


def one_minute() -> list[str]:
    readings = np.zeros((60 * RATE, 6))
    readings[:, 5] = 9.81
    toss = FreeMotion(Vector(3.0, 2.5, 1.0), Vector(3.0, 12.0, 2.0))
    readings[30 * RATE : 31 * RATE] = np.c_[toss.rate(np.arange(RATE) / RATE), np.zeros((RATE, 3))]
    readings += np.random.default_rng(0).normal(0.0, [0.003] * 3 + [0.05] * 3, readings.shape)
    return [",".join(f"{value:.6f}" for value in row) for row in readings.tolist()]


def write_log(path: Path, minute: list[str], minutes: int) -> None:
    with path.open("w") as file:
        file.write(HEADER)
        for first in range(0, minutes * len(minute), len(minute)):
            file.writelines(f"{k / RATE:.3f},{row}\n" for k, row in enumerate(minute, first))


def cost(command: str, log: Path) -> tuple[float, float]:
    """Seconds of CPU, and the peak of resident memory in MB."""
    arguments = [sys.executable, "-m", "flatdisk", command, str(log)]
    child = subprocess.Popen(arguments, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    minute = one_minute()
    with tempfile.TemporaryDirectory() as folder:
        logs = {minutes: Path(folder, f"{minutes}.csv") for minutes in (1, 6, 60)}
        for minutes, path in logs.items():
            write_log(path, minute, minutes)
        for command in ("identify", "estimate"):
            # The first run only compiles.
            _, (short, _), (long, memory) = (cost(command, path) for path in logs.values())
            print(
                f"{command}: an hour takes {long:.0f} s, {long / short:.1f} times six minutes, "
                f"and {memory:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
