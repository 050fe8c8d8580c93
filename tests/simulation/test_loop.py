import numpy as np

from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.single import simulate


def test_a_struck_wheel_holds_its_sliders_and_then_flies_on_as_under_the_supervisor():
    struck = {"plant.kick": [0.0, 0.02, 0.01], "plant.kick_time": 1.0, "duration": 2.0}
    run = simulate(load_scenario("wheel", struck | {"control.law": "combination"}))
    held = run.mode == "hold"
    assert 1.0 <= run.time[held][0] < 1.02
    assert 1.1 <= run.time[held][-1] < 1.3
    travel = np.abs(np.diff(run.sliders, axis=0)).sum(axis=1)
    assert travel[np.flatnonzero(held)[-1]] < 0.01 * travel[-100:].max()
