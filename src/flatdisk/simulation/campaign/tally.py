"""What the rows of one case add up to, kept without the rows themselves."""

import heapq
import math
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from flatdisk.recording.campaign_rows import LANDING, Row

CONFIDENCE = 0.95
QUANTILES = {"min": 0.0, "5%": 0.05, "median": 0.5, "95%": 0.95, "99%": 0.99, "max": 1.0}
WORST_KEPT = 3


@dataclass
class Tally:
    runs: int = 0
    successes: int = 0
    failures: int = 0  # runs that could not be flown as asked
    times: "array[float]" = field(default_factory=lambda: array("d"))  # s, of those that arrived
    angles: "array[float]" = field(default_factory=lambda: array("d"))  # degrees, at the end
    landings: dict[str, "array[float]"] = field(default_factory=dict)  # by column, for throws
    axes: Counter[str] = field(default_factory=Counter)
    worst: list[Row] = field(default_factory=list)

    def add(self, rows: Sequence[Row]) -> None:
        self.runs += len(rows)
        self.successes += sum(row.success for row in rows)
        self.failures += sum(1 for row in rows if row.failure)
        self.times.extend([row.time_within for row in rows if row.time_within is not None])
        self.angles.extend([row.final_angle for row in rows if row.final_angle is not None])
        landed = [row for row in rows if row.landing_lean is not None]
        for name in LANDING if landed else ():
            values = [value for row in landed if (value := getattr(row, name)) is not None]
            self.landings.setdefault(name, array("d")).extend(values)
        self.axes.update([row.axis for row in rows])
        self.worst = heapq.nlargest(WORST_KEPT, [*self.worst, *rows], key=_badness)

    @property
    def success_rate(self) -> float:
        return self.successes / self.runs

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's, which covers the true rate at least as often as CONFIDENCE."""
        from scipy.special import betaincinv

        hits, misses, tail = self.successes, self.runs - self.successes, (1.0 - CONFIDENCE) / 2.0
        low = float(betaincinv(hits, misses + 1, tail)) if hits else 0.0
        return low, float(betaincinv(hits + 1, misses, 1.0 - tail)) if misses else 1.0


def _badness(row: Row) -> tuple[bool, float, float]:
    """A failure is worst, then a run that never arrives, then a late one."""
    time = math.inf if row.time_within is None else row.time_within
    return bool(row.failure), time, row.final_angle or 0.0


def add_rows(tallies: dict[str, Tally], rows: Iterable[Row]) -> None:
    """Count each row towards its case."""
    by_case: dict[str, list[Row]] = {}
    for row in rows:
        by_case.setdefault(row.case, []).append(row)
    for case, own in by_case.items():
        tallies.setdefault(case, Tally()).add(own)


def quantiles(values: "array[float]") -> dict[str, float | None]:
    if not values:
        return dict.fromkeys(QUANTILES)
    return dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values())).tolist(), strict=True))
