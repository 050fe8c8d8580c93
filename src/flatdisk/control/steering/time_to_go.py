"""The least time to the target from every state, by dynamic programming, a little each update.

Bellman's equation is solved by Gauss-Seidel sweeps from the target outwards, with bilinear
interpolation between the chart's nodes. Values only fall, so an unfinished table is usable.
"""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk.control.steering.chart import COLUMNS, ROWS, Chart, Place, direction_at
from flatdisk.control.steering.orbit import orbit_through
from flatdisk.control.steering.problem import (
    LEVELS,
    Problem,
    inertia_at_level,
    is_caught,
    may_be_caught,
    place_after_step,
)
from flatdisk.mechanics.vectors import dot

UNREACHED = 200.0  # steps; the value of a state from which no way is known

_ROWS_A_SHARE = 4
PREPARED = ROWS // _ROWS_A_SHARE  # shares of work after which the table can be read
SOLVED = PREPARED + 60  # and after which it is final: each later share is one sweep

_STATES = ROWS * COLUMNS * LEVELS  # numbered by row, then column, then level
_GOAL = 0xFFFF  # in place of the state that a state leads to
_CLOSE = math.cos(math.radians(0.9))
_CLOSE_COST = 0.3  # of a step so close to the target that the spin has as good as arrived


TABLE = np.dtype(
    [
        ("steps", "f8", _STATES),  # to go, rounded as float32
        # The cell to which a step at a state's own level leads, and the place in that cell:
        ("corner", "u2", _STATES),
        ("beside", "u2", _STATES),
        ("up", "f4", _STATES),
        ("across", "f4", _STATES),
    ]
)
Table = Any  # one record of TABLE


@equation
def _rounded(value: float) -> float:
    return np.float64(np.float32(value))


@equation
def _cell(place: Place, level: int) -> tuple[int, int, float, float]:
    """The two lower corners of the cell about a place, and how far up and across it lies."""
    row, column = min(int(place.row), ROWS - 2), min(int(place.column), COLUMNS - 1)
    corner = (row * COLUMNS + column) * LEVELS + level
    beside = corner + (1 if column + 1 < COLUMNS else 1 - COLUMNS) * LEVELS
    return corner, beside, place.row - row, place.column - column


@equation
def _between(table: Table, corner: Any, beside: Any, up: float, across: float) -> float:
    steps, above = table["steps"], COLUMNS * LEVELS
    lower = (1.0 - across) * steps[corner] + across * steps[beside]
    upper = (1.0 - across) * steps[corner + above] + across * steps[beside + above]
    return float((1.0 - up) * lower + up * upper)


@equation
def steps_from(table: Table, place: Place, level: int) -> float:
    return _between(table, *_cell(place, level))


@equation
def _prepare_row(table: Table, row: int, problem: Problem) -> None:
    """Find where one step leads from each state of a row."""
    for column in range(COLUMNS):
        direction = direction_at(problem.chart, Place(float(row), float(column)))
        near = may_be_caught(problem, direction)
        for level in range(LEVELS):
            state = (row * COLUMNS + column) * LEVELS + level
            inertia = inertia_at_level(problem.task, level)
            if near and is_caught(problem, orbit_through(direction, inertia), inertia):
                table["steps"][state], table["corner"][state] = 0.0, _GOAL
                continue
            place = place_after_step(problem, direction, inertia)
            place = Place(_rounded(place.row), _rounded(place.column))
            corner, beside, up, across = _cell(place, level)
            table["steps"][state], table["corner"][state] = UNREACHED, corner
            table["beside"][state], table["up"][state], table["across"][state] = beside, up, across


@equation
def _step_cost(chart: Chart, row: int) -> float:
    first = direction_at(chart, Place(float(row), 0.0))
    second = direction_at(chart, Place(float(row), COLUMNS / 2))
    return _CLOSE_COST if min(dot(first, chart.pole), dot(second, chart.pole)) > _CLOSE else 1.0


@equation
def _relax(table: Table, node: int, cost: float, reach: int) -> None:
    """Bellman's equation at one node: a step at any level serves all levels within reach of it."""
    steps = table["steps"]
    for level in range(LEVELS):
        state = np.uint32(node * LEVELS + level)
        corner, beside = np.int64(table["corner"][state]), np.int64(table["beside"][state])
        if corner != _GOAL:
            up, across = np.float64(table["up"][state]), np.float64(table["across"][state])
            found = _rounded(cost + _between(table, corner, beside, up, across))
            for away in range(-reach, reach + 1):
                if 0 <= level + away < LEVELS:
                    start = np.uint64(state + away)
                    steps[start] = found if found < steps[start] else steps[start]


@equation
def _sweep(table: Table, eastwards: bool, chart: Chart, reach: int) -> None:
    for row in range(ROWS - 1, -1, -1):
        cost = _step_cost(chart, row)
        for count in range(COLUMNS):
            node = row * COLUMNS + (count if eastwards else COLUMNS - 1 - count)
            _relax(table, node, cost, reach)


@kernel
def work_on(table: Table, share: int, problem: Problem) -> None:
    """Do one of the `SOLVED` shares of the work, which must come in order."""
    if share < PREPARED:
        for row in range(share * _ROWS_A_SHARE, (share + 1) * _ROWS_A_SHARE):
            _prepare_row(table, row, problem)
    elif problem.reach == 1.0:  # the usual case, whose loops the compiler can unroll
        _sweep(table, share % 2 == 1, problem.chart, 1)
    else:
        _sweep(table, share % 2 == 1, problem.chart, int(problem.reach))
