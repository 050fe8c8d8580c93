"""Finds time, gyro and accelerometer among the names in a header."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from flatdisk.recording.logs.units import ACCEL, GYRO, TIME, Quantity

_TIME = re.compile(
    r"^(t|ts)$|time|stamp|elapsed|clock|epoch|^date|zeit|^temps$|tiempo|^tempo$|czas|tijd|^tid$"
    r"|aika|^čas$|zaman|время|时间|時間|時刻|시간"
)
_GYRO = re.compile(
    r"gyr|gir[oó]|[żzj][yi]ro|гиро|陀螺|角速度|ジャイロ|자이로|omega|drehrate|winkelgeschw"
    r"|ang.*(vel|rate|speed)|rot.*(vel|rate)|^(g|gy|w|ω|rate|as)$"
)
_ACCEL = re.compile(
    r"^(?!.*ang).*(acc|acel|beschl|加速度|가속도|ускор|^gravity$|g ?force|^(a|ac|g ?f)$)"
)
_SECOND_CHOICE = re.compile(
    r"lin|user|free|^[a-z]+:gravity|earth|world|uncal|bias|drift|true|truth|ref"
)
_G_FORCE = ("g f", "gf", "g force", "gforce")
_AXIS_WORDS = {"x": 0, "y": 1, "z": 2, "roll": 0, "pitch": 1, "yaw": 2}
_NOT_UNITS = re.compile(r"[-xyz\d]?|.*(hh|mm:|yyyy|utc).*", re.IGNORECASE)


class Column(NamedTuple):
    position: int
    unit: str  # empty if none is stated


class Layout(NamedTuple):
    """The columns of each quantity: one for time, x, y and z for a sensor, or none."""

    time: tuple[Column, ...]
    gyro: tuple[Column, ...]
    accel: tuple[Column, ...]


def find_columns(names: Sequence[str], sensor: str, notes: list[str]) -> Layout:
    """`sensor` says what bare x, y and z columns hold, as a file's name does."""
    times, triples = [], dict[str, dict[int, Column]]()
    for position, name in enumerate(names):
        if len(name) > 200:
            continue
        words, unit = _words_and_unit(name)
        stem, axis = _stem_and_axis(words)
        if axis is not None:
            stem = stem or " ".join(_words(sensor))
            unit = unit or ("g" if stem in _G_FORCE else "")  # Physics Toolbox's gFx
            kind = _kind(stem, unit)
            triples.setdefault(f"{kind}:{stem}", {}).setdefault(axis, Column(position, unit))
        elif TIME.size(unit) or _TIME.search(" ".join(words)):
            times.append((_time_rank(" ".join(words), unit), Column(position, unit)))
    time = (min(times)[1],) if times else ()
    return Layout(time, _best(triples, GYRO, notes), _best(triples, ACCEL, notes))


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def _words_and_unit(name: str) -> tuple[list[str], str]:
    """Takes "Gyro X (deg/s)", "gyro_x_dps", "t / ms", "time in ms" and "seconds_elapsed"."""
    name = unicodedata.normalize("NFKC", name).strip()
    for found in reversed(list(re.finditer(r"[(\[{]([^()\[\]{}]*)[)\]}]", name))):
        if not _NOT_UNITS.fullmatch(found[1].strip()):
            return _words(name.replace(found[0], " ")), found[1].strip()
    for cut in re.finditer(r"[\s_/,.-]+(in )?|(?<=[a-z])(?=[A-Z])", name):
        words, unit = _words(name[: cut.start()]), name[cut.end() :]
        timed = TIME.size(unit) and _TIME.search(" ".join(words))
        if not unit[:1].isdigit() and (timed or GYRO.size(unit) or ACCEL.size(unit)):
            return words, unit
    words = _words(name)
    return words, words[0] if words and len(words[0]) > 1 and TIME.size(words[0]) else ""


def _stem_and_axis(words: list[str]) -> tuple[str, int | None]:
    """Takes "gyro x", "gyrox", "xgyro", "roll rate" and "gyro 0"."""
    for at, word in enumerate(words):
        if word in _AXIS_WORDS and (len(word) == 1 or len(words) > 1):
            return " ".join(words[:at] + words[at + 1 :]), _AXIS_WORDS[word]
    if len(words) > 1 and words[-1] in ("0", "1", "2") and _GYRO.search(words[0]):
        return " ".join(words[:-1]), int(words[-1])
    for at, word in enumerate(words):
        for letter, rest in ((word[-1], word[:-1]), (word[0], word[1:])):
            if letter in "xyz" and (rest == "f" or _GYRO.search(rest) or _ACCEL.search(rest)):
                return " ".join([*words[:at], rest, *words[at + 1 :]]), _AXIS_WORDS[letter]
    return "", None


def _kind(stem: str, unit: str) -> str:
    for quantity in (GYRO, ACCEL):
        if quantity.size(unit):
            return quantity.name
    return ACCEL.name if _ACCEL.search(stem) else GYRO.name if _GYRO.search(stem) else ""


def _time_rank(name: str, unit: str) -> tuple[bool, ...]:
    """Lowest for a time stamp with a unit; an interval or a bare date is the last resort."""
    unlikely = bool(re.search(r"^(dt|date)$|delta|interval|period|zone", name))
    return unlikely, not TIME.size(unit), not _TIME.search(name)


def _is_g_force(key: str) -> bool:
    return key.partition(":")[2] in _G_FORCE


def _best(
    triples: dict[str, dict[int, Column]], quantity: Quantity, notes: list[str]
) -> tuple[Column, ...]:
    whole = [
        key for key, axes in triples.items() if key.startswith(quantity.name) and len(axes) == 3
    ]
    if not whole:
        return ()
    # Physics Toolbox writes gFx with gravity, beside ax without.
    best = min(whole, key=lambda key: (bool(_SECOND_CHOICE.search(key)), not _is_g_force(key)))
    columns = tuple(triples[best][axis] for axis in range(3))
    if len(whole) > 1 and not _is_g_force(best):
        chosen = ", ".join(str(column.position + 1) for column in columns)
        notes.append(f"of {len(whole)} sets of {quantity.name} columns, {chosen} were read")
    return columns
