"""When `combination` changes between alignment and precession."""

import numpy as np
import pytest

from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time, summarise


def fly(name, changes):
    run = simulate(load_scenario(name, {"control.law": "combination", **changes}))
    return run, summarise(run).switches


@pytest.mark.parametrize("angle", [5.0, 12.0])
def test_precession_takes_over_once_at_the_switch_angle(angle):
    run, (switch,) = fly("combination", {"control.combination.switch_angle_deg": angle})
    assert (run.mode[0], switch.mode) == ("alignment", "precession")
    assert switch.time == run.time[np.argmax(run.angle_deg < angle)]


def test_a_stall_on_the_stops_hands_over_far_from_the_axis():
    run, (switch,) = fly("transfer", {"duration": 200})
    assert run.angle_deg[run.time == switch.time] > 20
    assert settling_time(run) is not None


def test_a_kick_brings_alignment_back_and_it_settles_again():
    run, switches = fly(
        "combination", {"plant.kick": [0, 15, 0], "plant.kick_time": 45, "duration": 120}
    )
    assert [switch.mode for switch in switches] == ["precession", "alignment", "precession"]
    assert switches[1].time == pytest.approx(45, abs=0.1)
    assert 45 < settling_time(run) < 120


def test_a_kick_within_the_hysteresis_changes_nothing():
    run, switches = fly("combination", {"plant.kick": [0, 4, 0], "plant.kick_time": 45})
    assert run.angle_deg[run.time > 45].max() > 5
    assert len(switches) == 1


def test_no_change_comes_before_the_dwell_time():
    _, (switch,) = fly("combination", {"start.rate": [5, 0.1, 0], "control.combination.dwell": 3})
    assert switch.time == pytest.approx(3, abs=0.01)
