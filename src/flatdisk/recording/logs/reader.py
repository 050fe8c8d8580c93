"""From a path to samples in SI units."""

import csv
import gzip
import re
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatdisk.errors import InputError
from flatdisk.recording.bags import is_bag
from flatdisk.recording.logs import timeline, units
from flatdisk.recording.logs.bag import read_bag
from flatdisk.recording.logs.export import File, find_tables
from flatdisk.recording.logs.log import Floats, Hints, Log, Recording, Series, check_size, counted
from flatdisk.recording.logs.table import read_table

_NO_HINTS = Hints()
_LARGEST = 1e8  # no sensor reads this much in any unit: it is a marker, or damage
_SENSORS = re.compile(r"gyro|accel|gravity|magnet|orientation|compass", re.IGNORECASE)


def read_log(path: Path, hints: Hints = _NO_HINTS, accelerometer: bool = True) -> Log:
    """Read a text table, a folder or zip file of them, or a ROS 2 bag.

    Raises InputError, also where a unit would have to be guessed. With `accelerometer=False` the
    caller can do without the accelerometer, which is left out if its unit is in doubt.
    """
    notes: list[str] = []
    try:
        if hints.sample_rate is not None and not 1e-3 < hints.sample_rate < 1e6:
            raise InputError(f"--sample-rate {hints.sample_rate:g} is no rate in Hz")
        return _log(*_recordings(path, hints, notes), hints, accelerometer, notes)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except (InputError, EOFError, UnicodeError, csv.Error, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: {error}") from None


def _recordings(path: Path, hints: Hints, notes: list[str]) -> tuple[Recording, Recording]:
    """The tables that hold the gyro and the accelerometer, which are often one."""
    if is_bag(path):
        both = read_bag(path, hints.topic, notes)
    elif path.is_dir():
        files = sorted(path.iterdir())
        if not any(file.suffix.lower() == ".csv" for file in files):
            files += sorted(path.glob("*/*"))  # x-io has a folder for each device
        return _export(files, hints, notes)
    elif path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if any(member.flag_bits & 1 for member in members):
                raise InputError("it is encrypted: unpack it first")
            packed = [zipfile.Path(archive, member.filename) for member in members]
            return _export(packed, hints, notes)
    else:
        both = _table(path, hints, notes)
    return both, both


def _table(path: File, hints: Hints, notes: list[str]) -> Recording:
    size = path.stat().st_size if isinstance(path, Path) else path.root.getinfo(path.at).file_size
    check_size(size)
    named = _SENSORS.search(path.name)
    with path.open("rb") as file:
        plain: Any = gzip.open(file) if path.name.lower().endswith(".gz") else file  # noqa: SIM115
        return read_table(plain, hints.columns, named[0] if named else "gyro", notes)


def _export(files: Sequence[File], hints: Hints, notes: list[str]) -> tuple[Recording, Recording]:
    export = find_tables(files)
    gyro = _table(export.gyro, hints, notes)
    if gyro.accel or not export.accel:
        return gyro, gyro
    try:
        total, *others = (_table(file, hints, notes) for file in export.accel)
    except InputError as error:
        notes.append(f"the accelerometer's file was left out: {error}")
        return gyro, gyro
    if total.time and total.accel:
        force, stamps = total.accel.values, total.time.values[:, 0]
        for other in others:
            if other.time and other.accel:
                force += _resampled(other.time.values[:, 0], other.accel.values, stamps)
        force *= export.accel_sign
    return gyro, total


def _log(
    main: Recording, other: Recording, hints: Hints, accelerometer: bool, notes: list[str]
) -> Log:
    if main.gyro is None:
        raise InputError("it has an accelerometer but no gyro: give the gyro's file, or the folder")
    assumed: list[str] = []
    stamps = _seconds(main, len(main.gyro.values), hints, assumed, notes)
    gyro_known = units.to_si(main.gyro, units.GYRO, hints.gyro_unit, notes)
    whole = _usable(stamps, main.gyro)
    time, gyro = stamps[whole], main.gyro.values[whole]
    if len(time) < 2:
        raise InputError("it has fewer than two gyro samples")
    if missing := len(stamps) - len(time):
        notes.append(f"skipped {counted(missing, 'row')} without a time or a gyro reading")
    rows = timeline.order(time, timeline.usual_step(time), notes)

    force, doubts = None, []
    foreign = units.ACCEL.size(hints.accel_unit or "m/s2") != 1.0
    if other.accel is not None:
        known = units.to_si(other.accel, units.ACCEL, hints.accel_unit, notes)
        if other is not main:
            stamps = _seconds(other, len(other.accel.values), hints, [], [])
        read = _usable(stamps, other.accel)
        if len(stamps[read]):
            force = _resampled(stamps[read], other.accel.values[read], time)
        else:
            notes.append("no row has a whole accelerometer reading")
        if force is not None and not known:
            if doubt := units.accel_doubt(time, gyro, force):
                force, doubts, foreign = None, [doubt] * accelerometer, True
            else:
                assumed.append("m/s² for the accelerometer")
    time, gyro, force = time[rows], gyro[rows], None if force is None else force[rows]
    period = timeline.usual_step(time)
    if not gyro_known:
        doubts += filter(None, [units.gyro_doubt(gyro, force, period, foreign)])
        assumed.append("rad/s for the gyro")
    if doubts:
        raise InputError("; and ".join(doubts))
    if assumed:
        notes.append(f"units are not stated; assumed, as the values fit: {', '.join(assumed)}")
    if force is not None and units.lacks_gravity(gyro, force):
        notes.append("the accelerometer never shows gravity, and was left out")
        force = None
    if units.unix_unit(time[0]):
        time = time - time[0]
    notes += timeline.faults(time, period)
    sliders = None if main.sliders is None else main.sliders[whole][rows]
    return Log(time, gyro, force, period, notes, sliders)


def _seconds(
    recording: Recording, rows: int, hints: Hints, assumed: list[str], notes: list[str]
) -> Floats:
    if hints.sample_rate:
        return np.arange(rows) / hints.sample_rate
    if recording.time is None:
        raise InputError("it has no time column: give --sample-rate, or name one with --columns")
    time = recording.time.values[:, 0]
    if not units.to_si(recording.time, units.TIME, hints.time_unit, notes):
        known = time[np.isfinite(time)]
        if len(known) < 2:
            return time
        if unit := units.unix_unit(known[0]):
            units.to_si(recording.time, units.TIME, unit, notes)
        elif doubt := units.time_doubt(timeline.usual_step(known)):
            raise InputError(doubt)
        assumed.append(f"{unit or 's'} for time")
    return time


def _usable(time: Floats, series: Series) -> NDArray[np.bool_] | slice:
    """The rows that have a time and all three axes."""
    values = series.values
    whole = (np.abs(time) < 5e9) & ((values < _LARGEST) & (values > -_LARGEST)).all(axis=1)
    return slice(None) if whole.all() else whole


def _resampled(own_time: Floats, values: Floats, time: Floats) -> Floats:
    if np.array_equal(own_time, time):
        return values
    rows = np.argsort(own_time, kind="stable")
    return np.column_stack([np.interp(time, own_time[rows], axis[rows]) for axis in values.T])
