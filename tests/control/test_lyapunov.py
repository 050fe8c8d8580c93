"""Jaulin's laws in the closed loop. The reference figures come from an RK4 loop at 2 ms."""

from functools import cache

import numpy as np
import pytest
from support.referee import verdict

from flatdisk.recording.runs import write_run
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time

# Seconds to stay within 10°, 5° and 1°; degrees at 60 s; the largest I2 and I3.
EXPERIMENTS = {
    "alignment": ((17.3, 23.3, None), 3.8, (5.76, 3.98)),
    "passive": ((9.3, None, None), 6.1, (8.06, 8.08)),
    "precession": ((1.2, 9.9, 35.3), 0.04, (8.54, 8.54)),
    "combination": ((17.3, 23.3, 36.9), 0.22, (5.76, 4.37)),
}


@cache
def experiment(name):
    return simulate(load_scenario(name))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_slides_experiments_are_reproduced(name):
    run, (times, final_angle, peaks) = experiment(name), EXPERIMENTS[name]
    assert [settling_time(run, within) for within in (10, 5, 1)] == pytest.approx(times, abs=0.5)
    assert run.angle_deg[-1] == pytest.approx(final_angle, rel=0.1)
    assert run.inertia[:, 1:].max(axis=0) == pytest.approx(peaks, rel=0.01)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_referee_finds_each_experiment_physical(name, shared, tmp_path):
    write_run(tmp_path / "run.csv", experiment(name))
    judged = verdict(shared, tmp_path / "run.csv")
    assert judged["momentum_drift"] < 1e-9
    assert judged["replay_error_deg"] < 0.01
    assert judged["peak_inertia_rate"] < 1 + 1e-9


def test_alignment_leaves_y_by_a_dzhanibekov_flip():
    run = experiment("alignment")
    assert run.time[np.argmax(abs(run.rate[:, 2]) > 1)] == pytest.approx(4.2, abs=0.5)


def test_the_box_flips_over_and_back_with_its_inertia_fixed():
    run = experiment("dzhanibekov")
    flipped = np.argmax(run.angle_deg > 179)
    assert flipped
    assert run.angle_deg[flipped:].min() < 1
    assert np.ptp(run.inertia, axis=0).max() == 0


def test_a_heavier_inertia_term_keeps_the_sliders_nearer_to_rest():
    heavy = simulate(load_scenario("passive", {"control.inertia_weight": 10}))
    assert heavy.inertia[:, 1].max() < 0.7 * experiment("passive").inertia[:, 1].max()


def test_a_boundary_layer_stops_the_chatter():
    def reversals(layer):
        changes = {"control.boundary_layer": layer, "start.rate": [10, 0, 0], "duration": 20}
        steps = np.diff(simulate(load_scenario("passive", changes)).inertia[-1000:, 1])
        return np.count_nonzero(steps[1:] * steps[:-1] < -1e-12)

    assert reversals(0.0) > 500
    assert reversals(0.1) == 0


@pytest.mark.parametrize(
    ("rate", "words"), [([0, 0, 0], "does not spin"), ([0, 10, 0], "exactly about y")]
)
def test_a_start_that_sliders_cannot_leave_is_named(rate, words):
    warnings = []
    simulate(load_scenario("alignment", {"start.rate": rate, "duration": 1}), warnings.append)
    assert words in warnings[0]
