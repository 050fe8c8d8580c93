"""The texts of `campaign.draw` and `campaign.sweep`: how they are read and what they stand for."""

import math
import re
from collections.abc import Callable
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from flatdisk.errors import InputError
from flatdisk.mechanics.vectors import Floats
from flatdisk.scenario.parameter_file import parse_value

MAX_VALUES = 1000

_CALL = re.compile(r"(?:(times|plus)\s+)?(\w+)\s*(?:\((.*)\))?", re.IGNORECASE | re.DOTALL)
_FORMS = (
    "uniform(LOW, HIGH), loguniform(LOW, HIGH), normal(MEAN, SD), choice(A, B, ...), "
    "direction, direction(LOW, HIGH) or fixed"
)
_SPECIAL = {
    "momentum": ("start.rate", "LOW, HIGH"),
    "thrown": ("start.rate", "SLOWEST, FASTEST, LEAST_DEG, MOST_DEG"),
    "crooked": ("body.frame_inertia", "SIZE, THICKNESS, OVALITY, TILT_DEG"),
}
"""Draws that belong to one parameter, and their arguments. `campaign/starts.py` makes them."""
_QUANTILES: dict[str, Callable[[float, float, float], float]] = {
    "uniform": lambda share, low, high: low + share * (high - low),
    "loguniform": lambda share, low, high: low * math.exp(share * math.log(high / low)),
    "normal": lambda share, mean, deviation: mean + deviation * NormalDist().inv_cdf(share),
}


class Distribution(NamedTuple):
    """Of one parameter. Each number of a vector is drawn on its own."""

    kind: str
    arguments: tuple[Any, ...]
    operation: str  # "times" or "plus" the scenario's value; "" to replace it
    nominal: Any  # the scenario's value

    @property
    def replaces(self) -> bool:
        """Whether the scenario's own value plays no part."""
        return not self.operation and self.kind not in ("direction", "fixed")

    def values(self, shares: Floats) -> list[Any]:
        """One value for each row of three numbers that are uniform in (0, 1)."""
        if self.kind == "direction":
            lengths = math.hypot(*self.nominal) * self.stretches(shares)
            return list(map(tuple, (lengths[:, None] * directions(shares)).tolist()))
        if self.kind == "choice" and not _is_numeric(self.nominal):
            return [self.arguments[int(share * len(self.arguments))] for share in shares[:, 0]]
        if not isinstance(self.nominal, tuple):
            return [self._number(row, 0, self.nominal) for row in shares.tolist()]
        return [
            tuple(self._number(row, index, nominal) for index, nominal in enumerate(self.nominal))
            for row in shares.tolist()
        ]

    def stretches(self, shares: Floats) -> Floats:
        """For `direction`: each vector's length, over that of the scenario's."""
        low, high = self.arguments or (1.0, 1.0)
        return low + shares[:, 2] * (high - low)

    def _number(self, shares: list[float], index: int, nominal: float) -> float:
        arguments = [a[index] if isinstance(a, tuple) else a for a in self.arguments]
        if self.kind == "choice":
            whole = any(isinstance(a, tuple) for a in self.arguments)
            number: float = arguments[int(shares[0 if whole else index] * len(arguments))]
        else:
            number = _QUANTILES[self.kind](shares[index], *arguments)
        return {"": number, "times": nominal * number, "plus": nominal + number}[self.operation]


def directions(shares: Floats) -> Floats:
    """Unit vectors, uniform on the sphere, from the first two numbers of each row."""
    height, longitude = 2.0 * shares[:, 0] - 1.0, 2.0 * math.pi * shares[:, 1]
    radius = np.sqrt(1.0 - height * height)
    return np.column_stack([height, radius * np.cos(longitude), radius * np.sin(longitude)])


def parse_distribution(text: str, nominal: Any, name: str = "") -> Distribution:
    """Read a text such as `times uniform(0.9, 1.1)`, for a parameter whose value is `nominal`."""
    found = _CALL.fullmatch(text.strip())
    operation, kind, inside = found.groups("") if found else ("", "", "")
    operation, kind, items = operation.lower(), kind.lower(), _split(inside)
    if kind in _SPECIAL:
        return Distribution(kind, _special_arguments(kind, operation, items, name), "", nominal)
    counts = {"fixed": (0,), "direction": (0, 2), "choice": range(1, MAX_VALUES + 1)}
    if len(items) not in counts.get(kind, (2,) if kind in _QUANTILES else ()):
        raise InputError(f"write one of {_FORMS}")
    if operation and kind in ("fixed", "direction"):
        raise InputError(f"{operation} cannot stand before {kind}")
    if kind == "direction" and np.shape(nominal) != (3,):
        raise InputError("only a vector of three numbers has a direction")
    if not _is_numeric(nominal):
        if operation or kind in _QUANTILES:
            raise InputError("this parameter is not a real number: use choice(A, B, ...)")
        return Distribution(kind, tuple(map(parse_value, items)), "", nominal)
    size = len(nominal) if isinstance(nominal, tuple) and kind != "direction" else 0
    arguments = tuple(_numbers(item, size) for item in items)
    if arguments and kind != "choice":
        _check_bounds(kind, *map(np.array, arguments))
    return Distribution(kind, arguments, operation, nominal)


def _special_arguments(kind: str, operation: str, items: list[str], name: str) -> tuple[float, ...]:
    owner, form = _SPECIAL[kind]
    if name != owner:
        raise InputError(f"{kind} is a draw of {owner} alone")
    if operation or len(items) != form.count(",") + 1:
        raise InputError(f"write {kind}({form})")
    arguments = tuple(_numbers(item, 0) for item in items)
    if not all(0.0 <= number < math.inf for number in arguments):
        raise InputError(f"the numbers of {kind} must be finite, and not negative")
    if kind != "crooked":
        _check_bounds(kind, np.array(arguments[::2]), np.array(arguments[1::2]))
    elif max(arguments[:3]) >= 1.0:
        raise InputError("SIZE, THICKNESS and OVALITY are shares, below 1")
    if len(arguments) == 4 and arguments[3] > 90.0:
        raise InputError("the angle can be 90 degrees at the most")
    return arguments


def parse_sweep(text: str) -> list[Any]:
    """The values of `A, B, C`, `linspace(FIRST, LAST, COUNT)` or `geomspace(...)`."""
    found = _CALL.fullmatch(text.strip())
    if not found or found[2] not in ("linspace", "geomspace"):
        if not (items := _split(text)):
            raise InputError("give some values, as in 0, 0.1, 0.2")
        return list(map(parse_value, items))
    numbers = [_numbers(item, 0) for item in _split(found[3] or "")]
    if len(numbers) != 3 or numbers[2] not in range(2, MAX_VALUES + 1):
        raise InputError(f"write {found[2]}(FIRST, LAST, COUNT), with 2 to {MAX_VALUES} values")
    first, last, count = numbers
    if not math.isfinite(first * last) or (found[2] == "geomspace" and first * last <= 0.0):
        raise InputError("the ends must be finite and, for geomspace, of one sign and not 0")
    return [f"{value:.12g}" for value in getattr(np, found[2])(first, last, int(count))]


def _is_numeric(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, tuple) and value else value, float)


def _split(text: str) -> list[str]:
    """At the commas that stand outside all brackets."""
    items, depth = [""], 0
    for letter in text:
        depth += (letter in "([") - (letter in ")]")
        if letter == "," and depth == 0:
            items.append("")
        else:
            items[-1] += letter
    return [item.strip() for item in items if item.strip()]


def _numbers(text: str, size: int) -> Any:
    """One number, or a tuple of `size` of them."""
    value = parse_value(text)
    try:
        if isinstance(value, str):
            return float(value.replace(".inf", "inf"))
        if size and len(value) == size:
            return tuple(map(float, value))
    except ValueError:
        pass
    raise InputError(f"{text!r} is not a number" + f" or a list of {size}" * bool(size))


def _check_bounds(kind: str, first: Floats, second: Floats) -> None:
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise InputError(f"the numbers of {kind} must be finite")
    if kind == "normal" and (second < 0.0).any():
        raise InputError("a standard deviation cannot be negative")
    if kind != "normal" and (first > second).any():
        raise InputError("LOW must not be above HIGH")
    if kind in ("loguniform", "direction") and (first <= 0.0).any():
        raise InputError(f"the numbers of {kind} must be above 0")
