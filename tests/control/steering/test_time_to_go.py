"""The table of steps to go, for the disk of the `transfer` scenario and the target +z."""

import numpy as np
import pytest
from support.steering import directions, fly, settings_for, settled_from

from flatdisk.control.steering.chart import place_of
from flatdisk.control.steering.problem import LEVELS, problem_for
from flatdisk.control.steering.task import task_for
from flatdisk.control.steering.time_to_go import (
    PREPARED,
    SOLVED,
    TABLE,
    steps_from,
    work_on,
)


@pytest.fixture(scope="module")
def solving():
    """The problem, its solved table, and the steps to go after each sweep."""
    problem = problem_for(task_for(settings_for("+z"), 25.0), 25.0)
    table, history = np.zeros(1, TABLE)[0], []
    for share in range(SOLVED):
        work_on(table, share, problem)
        history.append(table["steps"].copy())
    return problem, table, np.array(history[PREPARED - 1 :])


def test_no_sweep_raises_a_value_so_an_unfinished_table_is_usable(solving):
    _, _, history = solving
    assert np.diff(history, axis=0).max() <= 0.0
    assert history[-1].mean() < 0.5 * history[0].mean()


def test_most_values_have_converged_by_the_last_sweep(solving):
    _, _, history = solving
    assert np.median(history[-2] - history[-1]) < 0.01


def test_the_table_foretells_how_long_a_flight_takes(solving):
    problem, table, _ = solving
    middle = {"body.rest": 0.5**0.5}
    for direction in [d for d in directions(10) if abs(d.x) < 0.5]:
        rate = (25.0 * np.array(direction) / [5.5, 2.75, 2.75]).tolist()
        foretold = problem.step * steps_from(table, place_of(problem.chart, direction), LEVELS // 2)
        assert settled_from(fly("transfer", rate, "+z", 12.0, middle)) == pytest.approx(
            foretold, abs=1.5
        )
