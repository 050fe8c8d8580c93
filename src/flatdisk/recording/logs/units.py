"""Units by their many spellings, and what the values say when the file names none."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np
from scipy.constants import g

from flatdisk.errors import InputError
from flatdisk.estimation.identification.support import unexplained_force
from flatdisk.recording.logs.log import Floats, Series

_SECOND = r"(?:s|secs?|seconds?|с)"
_PER_SECOND = rf"(?:(?:/|per|p)?{_SECOND}|s-1)"
_DEGREE = r"(?:d|deg|degs|degrees?|grad|grados?|°|o|град)"

_FASTEST = 36.0  # rad/s, just past the 2000°/s at which most gyros end
_SLOW = 1.0  # rad/s; below it an accelerometer reads gravity, and little else
_BLOCK = 0.25  # s over which gravity's direction is averaged
_STEPS = (2e-5, 0.5)  # s, between which samples plausibly come
_UNIX_TIMES = (1e9, 4e9)  # s, from 2001 to 2096


class Quantity(NamedTuple):
    name: str
    flag: str
    choices: str  # for messages; the SI unit comes first
    spellings: dict[str, float]  # patterns, and their size in SI

    def size(self, unit: str) -> float | None:
        """A unit's size in SI. A factor may lead it, as in "0.061 deg/s"."""
        text = unicodedata.normalize("NFKC", unit).lower().replace("−", "-").strip()
        factor = re.match(r"\d*\.?\d+(e-?\d+)?", text)
        text = re.sub(r"[\s_^*·.]", "", text[factor.end() if factor else 0 :])
        for pattern, size in self.spellings.items():
            if re.fullmatch(pattern, text):
                return size * float(factor[0]) if factor else size
        return None


TIME = Quantity(
    "time",
    "--time-unit",
    "s, ms, us, ns or min",
    {
        rf"{_SECOND}|sek|sekunden|秒": 1.0,
        rf"(m|м|milli){_SECOND}": 1e-3,
        rf"(u|μ|мк|micro|\W+){_SECOND}": 1e-6,  # a wrong code page turns µ into a symbol
        rf"(n|nano){_SECOND}": 1e-9,
        r"min|minutes?": 60.0,
        r"h|hours?": 3600.0,
    },
)
GYRO = Quantity(
    "gyro",
    "--gyro-unit",
    "rad/s, deg/s, mdps or rpm",
    {
        rf"(rad|radians?|рад){_PER_SECOND}|1?/s": 1.0,
        rf"mrad{_PER_SECOND}": 1e-3,
        rf"{_DEGREE}{_PER_SECOND}": math.radians(1.0),
        rf"m{_DEGREE}{_PER_SECOND}": math.radians(1e-3),
        r"rpm|rev/min": math.tau / 60.0,
        r"rev/s": math.tau,
    },
)
ACCEL = Quantity(
    "accelerometer",
    "--accel-unit",
    "m/s2, g or mg",
    {rf"[mм](/|p|per)?{_SECOND}(-?2|/?s)": 1.0, r"g|gs": g, r"mg": 1e-3 * g, r"ft/s2": 0.3048},
)


def to_si(series: Series, quantity: Quantity, hint: str | None, notes: list[str]) -> bool:
    """Convert in place by the hint or the header. False if neither names a unit."""
    choices = f"{quantity.flag} takes {quantity.choices}"
    stated = next(filter(None, series.units), None)
    if hint is not None:
        size = quantity.size(hint)
        if not size or not math.isfinite(size):
            raise InputError(f"{hint!r} is no unit that is known: {choices}")
        if stated and quantity.size(stated) not in (None, size):
            notes.append(f"{quantity.flag} {hint} overrides the header's {stated}")
        series.values[:] *= size
    elif stated:
        for column, unit in enumerate(series.units):
            size = quantity.size(unit or stated)
            if not size:
                raise InputError(f"the {quantity.name}'s unit, {unit!r}, is not known: {choices}")
            series.values[:, column] *= size
    return bool(hint or stated)


def unix_unit(stamp: float) -> str | None:
    """The one unit in which a stamp is a date of this century, if any."""
    low, high = _UNIX_TIMES
    units = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
    return next((unit for unit, size in units.items() if low < stamp * size < high), None)


def time_doubt(step: float) -> str | None:
    """Why stamps that are this far apart are not in seconds, and what to do."""
    if _STEPS[0] < step < _STEPS[1]:
        return None
    likely = "min" if step <= _STEPS[0] else "ms" if step < 500 else "us" if step < 5e5 else "ns"
    return f"time has no unit and steps by {step:g}: give --time-unit, such as {likely}"


def gyro_doubt(gyro: Floats, force: Floats | None, period: float, foreign: bool) -> str | None:
    """Why these readings may not be in rad/s. `foreign`: an unlabelled accelerometer is not SI."""
    peak = max(gyro.max(), -gyro.min())
    if peak > _FASTEST:
        reason = f"reaches {peak:.0f}, too much for rad/s"
    elif foreign:
        reason = "the accelerometer beside it is not in SI"
    elif force is not None and _outruns_gravity(gyro, force, period):
        reason = "in rad/s it would turn far faster than gravity does"
    else:
        return None
    return f"the gyro has no unit and {reason}: give --gyro-unit deg/s (or rad/s)"


def accel_doubt(time: Floats, gyro: Floats, force: Floats) -> str | None:
    """Why these readings are not in m/s², and what to do. The gyro may be in any unit."""
    size = _lengths(force)
    calm = size[_lengths(gyro) < _SLOW]
    usual = float(np.median(calm if len(calm) else size))
    if len(calm):
        in_g = _share_near(calm, 1.0) > _share_near(calm, g) + 0.3
    else:
        in_g = 0.6 < usual < 1.6 and unexplained_force(time, gyro, force) > 0.25 * usual
    if usual < 16 * g and not in_g:
        return None
    likely = "g (or m/s2)" if usual < g else "mg (or the size of a count, as '0.00049 g')"
    return f"the accelerometer has no unit and reads about {usual:.2g}: give --accel-unit {likely}"


def lacks_gravity(gyro: Floats, force: Floats) -> bool:
    """Whether this is "linear acceleration": nowhere near 1 g while the body hardly turns."""
    calm = _lengths(force)[_lengths(gyro) < _SLOW]
    return len(calm) >= 20 and np.median(calm) < 0.5 * g and _share_near(calm, g) < 0.01


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _share_near(sizes: Floats, size: float) -> float:
    return float(np.mean(np.abs(sizes / size - 1.0) < 0.15))


def _outruns_gravity(gyro: Floats, force: Floats, period: float) -> bool:
    """Gravity's direction turns as -ω × up, which catches slow motion recorded in deg/s."""
    size = max(1, round(_BLOCK / period))
    rate, up = (v[: len(v) // size * size].reshape(-1, size, 3).mean(axis=1) for v in (gyro, force))
    expected = _lengths(np.cross(0.5 * (rate[1:] + rate[:-1]), up[1:])) * size * period
    telling = (np.abs(_lengths(up[1:]) / g - 1.0) < 0.05) & (expected > 0.05 * g)
    seen = _lengths(np.diff(up, axis=0))
    enough = telling.sum() >= max(4, 0.05 * len(telling))
    return bool(enough and np.median(seen[telling] / expected[telling]) < 0.1)
