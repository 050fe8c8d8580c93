"""What `flatdisk doctor` finds, and the checks that all devices share."""

import grp
import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from flatdisk.hardware.line import Line
from flatdisk.hardware.rack import Rack

CALIBRATE = "run flatdisk doctor SCENARIO --calibrate"

_ROUND_TRIPS = 25


class Finding(NamedTuple):
    level: Literal["ok", "note", "FAIL"]
    subject: str
    text: str
    fix: str = ""


def check_port(line: Line, subject: str, parameter: str) -> Finding:
    """Leaves the line open if it can be used."""
    path = Path(line.path)
    if line.open():
        return Finding("ok", subject, f"{path} is free, and this user may use it")
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises where it may not look)
        present = ", ".join(map(str, sorted(Path("/dev/serial/by-id").glob("*")))) or "none"
        fix = f"plug it in, or set {parameter} to its port. USB serial ports here: {present}"
        return Finding("FAIL", subject, f"there is no device at {path}", fix)
    if not path.is_char_device():
        fix = f"set {parameter} to a serial port, such as one in /dev/serial/by-id"
    elif not os.access(path, os.R_OK | os.W_OK):
        groups = {group.gr_gid: group.gr_name for group in grp.getgrall() if group.gr_gid}
        group = groups.get(path.stat().st_gid, "dialout")
        fix = f"run sudo usermod -aG {group} $USER, and log in again"
    else:
        fix = f"stop the stack or whatever else has it open, and check {parameter}"
    return Finding("FAIL", subject, str(line.fault), fix)


def check_round_trip(read: Callable[[], bool], period: float, fix: str) -> Finding:
    """`read` waits for both servos' state, and says whether it came."""
    times = []
    for _ in range(_ROUND_TRIPS):
        start = time.monotonic()
        if not read():
            fix = "reseat the connectors, and join the grounds"
            return Finding("FAIL", "servo rate", "answers get lost", fix)
        times.append(time.monotonic() - start)
    usual = statistics.quantiles(times)[0]  # a slow line delays all, and a busy computer only some
    text = f"a reading takes {usual * 1e3:.1f} ms, of a period of {period * 1e3:g} ms"
    if usual < period:
        return Finding("ok", "servo rate", text)
    return Finding("FAIL", "servo rate", text, fix)


def check_position(rack: Rack, name: str, counts: float) -> Finding:
    if not rack.sign:
        return Finding("FAIL", "servo signs", f"{name} is not calibrated", CALIBRATE)
    position = rack.position(counts)
    text = f"{name} puts its sliders {position * 1e3:.0f} mm from the centre"
    if rack.is_possible(position):
        return Finding("ok", "servo signs", f"{text}; if they are not there, {CALIBRATE}")
    flipped = rack._replace(sign=-rack.sign)
    hint = f", but inside with the sign {flipped.sign}" * rack.is_possible(flipped.position(counts))
    return Finding("FAIL", "servo signs", f"{text}: outside the stroke{hint}", CALIBRATE)
