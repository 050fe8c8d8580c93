"""Units by their many spellings."""

import math
import re
import unicodedata
from typing import NamedTuple

from flatdisk.errors import InputError
from flatdisk.recording.logs.log import Series

G = 9.80665  # m/s²

_SECOND = r"(?:s|secs?|seconds?|с|сек|秒)"
_PER_SECOND = rf"(?:(?:/|per|p)?{_SECOND}|s-1)"
_DEGREE = r"(?:d|deg|degs|degrees?|grad|grados?|°|o|град|度)"


class Quantity(NamedTuple):
    name: str
    flag: str
    choices: str  # for messages; the SI unit comes first
    spellings: dict[str, float]  # patterns, and their size in SI

    def size(self, unit: str) -> float | None:
        """A unit's size in SI. A factor may lead it, as in "0.061 deg/s"."""
        typed = unit.encode(errors="surrogateescape").decode(errors="replace")  # in an ASCII locale
        text = unicodedata.normalize("NFKC", typed).lower().replace("−", "-").strip()
        factor = re.match(r"-?\d*\.?\d+(e[-+]?\d+)?", text)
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
        rf"{_SECOND}|sek|sekunden": 1.0,
        rf"(m|м|milli){_SECOND}|毫秒": 1e-3,
        rf"(u|μ|мк|micro|\W+){_SECOND}": 1e-6,  # a wrong code page turns µ into a symbol
        rf"(n|н|nano){_SECOND}|nano": 1e-9,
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
    {rf"[mм](/|p|per)?{_SECOND}(-?2|/?s)": 1.0, r"g|gs": G, r"mg": 1e-3 * G, r"ft/s2": 0.3048},
)


def is_unit(text: str) -> bool:
    return any(quantity.size(text) for quantity in (TIME, GYRO, ACCEL))


def to_si(series: Series, quantity: Quantity, hint: str | None, notes: list[str]) -> float | None:
    """Convert in place by the hint or the header. The unit's size, or None if neither names one."""
    choices = f"{quantity.flag} takes {quantity.choices}"
    stated = next(filter(None, series.units), None)
    if hint is None and stated is None:
        return None
    sizes = []
    for unit in (hint if hint is not None else unit or stated or "" for unit in series.units):
        size = quantity.size(unit) or 0.0
        if not 1e-15 < (abs(size) if quantity is ACCEL else size) < 1e6:  # iOS has -1 g
            raise InputError(f"the {quantity.name}'s unit, {unit!r}, is not known: {choices}")
        sizes.append(size)
    if hint and stated and quantity.size(stated) not in (None, sizes[0]):
        notes.append(f"{quantity.flag} {hint} overrides the header's {stated}")
    if any(size != 1.0 for size in sizes):
        series.values[:] *= sizes
    return sizes[0]
