"""The least time to the target from every state, by dynamic programming, a little each update.

Bellman's equation is solved by Gauss-Seidel sweeps from the target outwards, with bilinear
interpolation between the chart's nodes. Values only fall, so an unfinished table is usable.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flatdisk._jit import equation, kernel
from flatdisk.control.law import Memory
from flatdisk.control.steering.chart import COLUMNS, ROWS, Chart, Place, direction_at
from flatdisk.control.steering.orbit import orbit_through
from flatdisk.control.steering.problem import (
    LEVELS,
    Problem,
    inertia_at_level,
    is_caught,
    place_after_step,
)
from flatdisk.mechanics.vectors import dot

UNREACHED = 200.0  # steps; the value of a state from which no way is known
TABLE_MEMORY = 3 * ROWS * COLUMNS * LEVELS // 2

_ROWS_A_SHARE = 4
PREPARED = ROWS // _ROWS_A_SHARE  # shares of work after which the table can be read
SOLVED = PREPARED + 60  # and after which it is final: each later share is one sweep

_GOAL = -1.0  # in place of the row that a state leads to
_CLOSE = math.cos(math.radians(0.9))
_CLOSE_COST = 0.3  # of a step so close to the target that the spin has as good as arrived


class Table(NamedTuple):
    """Each array is indexed by row, column and level."""

    steps: NDArray[np.float32]  # the steps to go
    next_row: NDArray[np.float32]  # where a step at this level leads
    next_column: NDArray[np.float32]


@equation
def table_in(memory: Memory) -> Table:
    """A view of `TABLE_MEMORY` numbers."""
    arrays = memory.view(np.float32).reshape((3, ROWS, COLUMNS, LEVELS))
    return Table(arrays[0], arrays[1], arrays[2])


@equation
def steps_from(table: Table, place: Place, level: int) -> float:
    row, column = min(int(place.row), ROWS - 2), min(int(place.column), COLUMNS - 1)
    up, across = place.row - row, place.column - column
    beside = column + 1 if column + 1 < COLUMNS else 0
    steps = table.steps
    lower = (1.0 - across) * steps[row, column, level] + across * steps[row, beside, level]
    upper = (1.0 - across) * steps[row + 1, column, level] + across * steps[row + 1, beside, level]
    return float((1.0 - up) * lower + up * upper)


@equation
def _prepare_row(table: Table, row: int, problem: Problem) -> None:
    """Find where one step leads from each state of a row."""
    for column in range(COLUMNS):
        direction = direction_at(problem.chart, Place(float(row), float(column)))
        for level in range(LEVELS):
            inertia = inertia_at_level(problem.task, level)
            place = place_after_step(problem, direction, inertia)
            caught = is_caught(problem, orbit_through(direction, inertia), inertia)
            table.next_row[row, column, level] = _GOAL if caught else place.row
            table.next_column[row, column, level] = place.column
            table.steps[row, column, level] = 0.0 if caught else UNREACHED


@equation
def _step_cost(chart: Chart, row: int) -> float:
    first = direction_at(chart, Place(float(row), 0.0))
    second = direction_at(chart, Place(float(row), COLUMNS / 2))
    return _CLOSE_COST if min(dot(first, chart.pole), dot(second, chart.pole)) > _CLOSE else 1.0


@equation
def _relax(table: Table, row: int, column: int, cost: float, reach: int) -> None:
    """Bellman's equation at one node: a step at any level serves all levels within reach of it."""
    for level in range(LEVELS):
        place = Place(table.next_row[row, column, level], table.next_column[row, column, level])
        if place.row != _GOAL:
            steps = cost + steps_from(table, place, level)
            for start in range(max(level - reach, 0), min(level + reach + 1, LEVELS)):
                table.steps[row, column, start] = min(table.steps[row, column, start], steps)


@equation
def _sweep(table: Table, eastwards: bool, problem: Problem) -> None:
    for row in range(ROWS - 1, -1, -1):
        cost = _step_cost(problem.chart, row)
        for count in range(COLUMNS):
            _relax(table, row, count if eastwards else COLUMNS - 1 - count, cost, problem.reach)


@kernel
def work_on(table: Table, share: int, problem: Problem) -> None:
    """Do one of the `SOLVED` shares of the work, which must come in order."""
    if share < PREPARED:
        for row in range(share * _ROWS_A_SHARE, (share + 1) * _ROWS_A_SHARE):
            _prepare_row(table, row, problem)
    else:
        _sweep(table, share % 2 == 1, problem)
