"""Laws that users add: the two shipped examples, and plug-ins that go wrong."""

import json

import pytest
from support.command import finished
from support.plugins import EXAMPLES, example_law, faulty_laws

from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time


def test_the_formula_example_settles_where_the_slides_laws_stall():
    run = simulate(load_scenario(EXAMPLES / "formula_law.yaml"))
    assert set(run.mode) == {"log_alignment"}
    assert settling_time(run) < 30


def test_the_class_example_installs_and_settles(tmp_path):
    env = example_law(tmp_path)
    done = finished(tmp_path, "simulate", "passive", "--law", "washout", "--json", env=env)
    summary = json.loads(done.stdout)
    assert summary["mode"] == "washout"
    assert summary["settling_time"] < 20


def fly(folder, law):
    return finished(
        folder, "simulate", "--law", law, "--duration", 1, "--json", env=faulty_laws(folder)
    )


def test_a_law_that_raises_is_replaced_by_hold(tmp_path):
    done = fly(tmp_path, "raises")
    summary = json.loads(done.stdout)
    assert summary["switches"] == [{"time": 0.505, "mode": "hold", "axis": "+x"}]
    assert summary["peak_inertia"][1] == pytest.approx(2.5 + 0.1 * 0.505)
    assert "out of ideas" in done.stderr


def test_a_law_that_answers_nan_moves_nothing(tmp_path):
    done = fly(tmp_path, "answers_nan")
    assert json.loads(done.stdout)["slider_travel"] == [0, 0]
    assert "not finite" in done.stderr


def test_a_law_that_cannot_be_loaded_is_refused_with_the_cause(tmp_path):
    done = fly(tmp_path, "missing")
    assert done.returncode == 2
    assert "No module named 'nowhere'" in done.stderr
