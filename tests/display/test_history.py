import math

import numpy as np
import pytest
from support.pages import closing_in, thrown

from flatdisk.display.history import History, recent
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import IDENTITY, Vector
from flatdisk.scenario.loading import load_scenario
from flatdisk.scenario.settings import true_body
from flatdisk.simulation.landings import landings


def filled(*samples):
    history = History(true_body(load_scenario()))
    for seconds, rate in samples:
        history.add(seconds * 10**9, IDENTITY, Vector(rate, 0.0, 0.0), Pair(0.0, 0.0), "+x")
    return history.recent("hold")


def test_a_long_run_keeps_only_its_unbroken_end():
    run = filled(*((second, second) for second in range(20_000)))
    assert len(run.time) < 10_000
    assert np.array_equal(run.rate[:, 0], np.arange(20_000 - len(run.time), 20_000))


def test_a_repeated_stamp_replaces_its_sample():
    assert filled((1, 1.0), (2, 2.0), (2, 3.0)).rate[:, 0].tolist() == [1.0, 3.0]


def test_an_earlier_stamp_starts_afresh():
    assert filled((5, 1.0), (6, 2.0), (1, 3.0)).rate[:, 0].tolist() == [3.0]


def test_a_sample_that_is_not_finite_is_passed_over():
    assert filled((1, 1.0), (2, math.nan)).rate[:, 0].tolist() == [1.0]


@pytest.mark.parametrize(("time", "last"), [(-1.0, 0.0), (3.0, 3.0), (3.004, 3.0), (99.0, 10.0)])
def test_a_recording_is_shown_up_to_a_time(time, last):
    assert recent(closing_in(2001), time).time[-1] == pytest.approx(last)


def test_thinning_a_recording_leaves_its_landing_as_it_was():
    run = thrown(3331)
    assert landings(recent(run, 10.0)) == landings(run)
