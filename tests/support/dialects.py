"""One motion, written down in a random one of the ways in which loggers write, and read back."""

import re
import shlex

import numpy as np
from support.tosses import noisy, waved

from flatdisk.errors import InputError
from flatdisk.recording.logs import Hints, read_log

G, DEGREE = 9.80665, np.pi / 180
TIME, _GYRO, _FORCE, _ = waved(1.2, 0.01, seed=3)
GYRO, FORCE = noisy(_GYRO, 0.002), noisy(_FORCE, 0.02, seed=1)

GYRO_NAMES = [
    "g{}",
    "gyro_{}",
    "Gyr{X}",
    "w{}",
    "angular_velocity.{}",
    "gyroADC[{i}]",
    "Гироскоп_{X}",
    "角速度{X}",
]
ACCEL_NAMES = [
    "a{}",
    "acc_{}",
    "Acc{X}",
    "a{}",
    "linear_acceleration.{}",
    "accSmooth[{i}]",
    "Ускорение_{X}",
    "加速度{X}",
]
TIME_NAMES = ["t", "time", "Timestamp", "stamp", "time", "time", "Время", "时间"]
ENCODINGS = [*["utf-8 utf-8-sig utf-16 cp1252"] * 6, "utf-8 cp1251", "utf-8 gbk"]
GYRO_UNITS = {"rad/s": 1, "deg/s": DEGREE, "°/s": DEGREE, "mdps": DEGREE / 1e3, "": DEGREE / 16.384}
ACCEL_UNITS = {"m/s^2": 1, "g": G, "mg": G / 1e3, "": G / 2048}
TIME_UNITS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def _clock(pick, name, labelled):
    """The columns that tell the time, by name."""
    kind = pick(["count", "count", "count", "wrapping", "two parts", "of day"])
    if kind == "two parts":
        whole, part = pick([("sec", "nanosec"), ("secs", "nsecs"), ("stamp.sec", "stamp.nsec")])
        ns = 1_700_000_000_600_000_000 + np.round(TIME * 1e9).astype(int)
        return {whole: (ns // 10**9).astype(str), part: (ns % 10**9).astype(str)}
    if kind == "of day":
        return {name: [f"14:{(239.5 + t) // 60:02.0f}:{(239.5 + t) % 60:06.3f}" for t in TIME]}
    unit = pick(list(TIME_UNITS)[: 3 if kind == "wrapping" else 4])
    name, size = f"{name} ({unit})" if labelled else name, TIME_UNITS[unit]
    if unit == "s":
        return {name: [f"{t:.3f}" for t in TIME + pick([0, 1500, 1.7e9])]}
    ticks = np.round(TIME / size).astype(int)
    if kind == "wrapping":
        return {name: ((ticks - ticks[50]) % 2**32).astype(str)}
    return {name: (ticks + int(pick([0, 20, 1500, 1.5e6, 1.7e9]) / size)).astype(str)}


def _sensor(pick, pattern, values, units, labelled):
    unit = pick(list(units))
    label = f" ({unit})" if labelled and unit else ""
    names = (pattern.format(axis, X=axis.upper(), i=i) + label for i, axis in enumerate("xyz"))
    spelled = ([f"{v:.{5 if unit else 0}f}" for v in axis] for axis in values.T / units[unit])
    return dict(zip(names, spelled, strict=True))


def random_log(seed):
    """The file's bytes, and whether it has an accelerometer."""
    random = np.random.default_rng(seed)

    def pick(choices):
        return choices[random.integers(len(choices))]

    style, felt = pick(range(len(GYRO_NAMES))), pick([True, True, True, False])
    columns = _clock(pick, TIME_NAMES[style], pick([True, False]))
    columns |= _sensor(pick, GYRO_NAMES[style], GYRO, GYRO_UNITS, pick([True, False]))
    if felt:
        columns |= _sensor(pick, ACCEL_NAMES[style], FORCE, ACCEL_UNITS, pick([True, False]))
    columns |= pick([{}, {"temp": ["21.5"] * len(TIME)}, {"device": ["imu0"] * len(TIME)}])
    columns |= pick([{}, _sensor(pick, "mag_{}", FORCE, {"uT": 0.2}, True)])
    names = list(random.permutation(list(columns))) if pick([True, False]) else list(columns)
    rows = list(zip(*(columns[name] for name in names), strict=True))

    separator, layout = pick([",", ";", "\t", ", ", " | "]), pick(["plain", "units", "labels"])
    if "," not in separator and pick([True, False]):
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if layout == "labels":
        mark = pick([":", "=", " = ", ": "])
        rows = [[name + mark + cell for name, cell in zip(names, row, strict=True)] for row in rows]
    elif layout == "units" and any("(" in name for name in names):
        rows = [
            *zip(*(name.rstrip(")").partition(" (")[::2] for name in names), strict=True),
            *rows,
        ]
    else:
        rows = [names, *rows]
    lines = [*pick([[], ["# logger 2.1"], ["Run 3", ""]]), *map(separator.join, rows)]
    if pick([True, False, False, False]):  # as a serial monitor shows it, in bursts
        lines = [f"09:15:{k // 7 * 0.07:06.3f} -> {line}" for k, line in enumerate(lines)]
    ending = pick(["\n", "\r\n"])
    return (ending.join(lines) + ending).encode(pick(ENCODINGS[style].split())), felt


def read_as_advised(path, **hints):
    """The log and the flags that it took, after following each refusal's first advice."""
    while True:
        try:
            return read_log(path, Hints(**hints)), hints
        except InputError as error:
            advice = re.findall(r"give --(\w+)-unit ('.*?'|(?!with)[\w/]+)", str(error))
            more = {f"{kind}_unit": shlex.split(unit)[0] for kind, unit in advice}
            if more.keys() <= hints.keys():
                raise
            hints |= more


def is_the_motion(log, felt):
    return (
        log.time.shape == TIME.shape
        and np.allclose(log.time - log.time[0], TIME, rtol=0, atol=2e-6)
        and np.allclose(log.gyro, GYRO, rtol=0, atol=1e-3)
        and (log.specific_force is not None) == felt
        and (not felt or np.allclose(log.specific_force, FORCE, rtol=0, atol=0.05))
    )
