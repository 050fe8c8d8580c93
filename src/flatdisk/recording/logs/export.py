"""An app's folder or zip file, which has a table for each sensor."""

import csv
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from flatdisk.errors import InputError

File = Path | zipfile.Path

_TABLE = r"(?!\.|watch|headphone).+\.(csv|tsv|txt)"  # not of Sensor Logger's other devices
# The files that are worth opening, best first.
_GYRO = (r"(?!.*uncal).*(g[yi]ro|żyro)", r".*gyro", r".*(inertial|imu|raw data|sensors)")
_ACCEL = (r"total ?accel", r"(?!.*(uncal|lin[eé]))(.*acc?[eé]l|.*beschl|.*akcel)")


class Export(NamedTuple):
    gyro: File
    accel: tuple[File, ...]  # the tables whose sum is the specific force
    accel_sign: float


def find_tables(files: Sequence[File]) -> Export:
    """Tells the sensors by the files' names, as phyphox, Sensor Logger and x-io give them."""
    tables = [f for f in files if re.fullmatch(_TABLE, f.name, re.IGNORECASE)]
    gyro = tables[0] if len(tables) == 1 else _first(tables, _GYRO)
    if gyro is None:
        raise InputError("it holds neither a bag's metadata.yaml nor a file such as Gyroscope.csv")
    if re.search("inertial|sensors", gyro.name, re.IGNORECASE):
        return Export(gyro, (), 1.0)
    # Sensor Logger's Accelerometer.csv lacks gravity, and on iOS both have the opposite sign.
    named = {table.name.lower(): table for table in tables}
    if {"accelerometer.csv", "gravity.csv", "metadata.csv"} <= named.keys():
        with named["metadata.csv"].open("r", encoding="utf-8-sig", errors="replace") as file:
            facts = next(csv.DictReader(file), {})
        flipped = facts.get("platform") == "ios" and facts.get("standardisation") != "true"
        if flipped or "totalacceleration.csv" not in named:
            parts = named["accelerometer.csv"], named["gravity.csv"]
            return Export(gyro, parts, -1.0 if flipped else 1.0)
    accel = _first(tables, _ACCEL)
    return Export(gyro, (accel,) if accel and accel is not gyro else (), 1.0)


def _first(tables: list[File], patterns: tuple[str, ...]) -> File | None:
    for pattern in patterns:
        found = [table for table in tables if re.match(pattern, table.name, re.IGNORECASE)]
        if len(found) > 1:
            raise InputError(f"it holds both {found[0]} and {found[1]}: give one")
        if found:
            return found[0]
    return None
