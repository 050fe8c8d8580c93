"""`flatdisk run` on a robot that has only ROS topics."""

from contextlib import suppress

import numpy as np
import pytest
from support.stack import Probe, flatdisk
from support.topic_robot import PERIOD_NS, TopicRobot, proving_ground

from flatdisk.recording.run_reader import read_run
from flatdisk.recording.runs import AIR, HAND

X = np.array([1.0, 0.0, 0.0])
RUN = "run wheel_hardware --law transfer --set hardware.imu.port= --set hardware.servos.port="


def test_the_proving_ground_is_steered_to_x_and_the_run_file_shows_its_sliders(shared, tmp_path):
    pytest.importorskip("mujoco")
    ground, file = proving_ground(shared), tmp_path / "run.csv"
    wheel = ground.hand_built(np.random.default_rng(1), ground.XL330, 0.08, profile=(0.3, 5.0))
    flight = ground.Flight(wheel, np.array([0.08, 0.05, 0.03]), seed=1)
    arguments = *RUN.split(), "--no-view", "--csv", file, "--json"
    wobble, positions = [], []

    def until_settled(*sample):
        wobble.append(flight.wobble_deg(X))
        positions.append(sample[-1])
        if max(wobble[-100:]) < 2:
            raise StopIteration
        return robot(*sample)

    with flatdisk(tmp_path, *arguments) as run, Probe(watching=run) as probe:
        robot = TopicRobot(probe)
        while not (file.exists() and file.read_text().count("\n") > 1):
            robot(0, *flight._sense(-1.0))
            probe.listen(0.02)
        robot.now_ns = -PERIOD_NS  # its driver restarts, and counts from 0
        with suppress(StopIteration):
            flight.fly(until_settled, 30.0, X)
        run.interrupt()
    assert wobble[0] > 30
    assert max(wobble[-100:]) < 2
    travel = np.abs(np.diff(positions, axis=0)).sum(axis=0)
    assert run.summary()["slider_travel"] == pytest.approx(travel, rel=0.05)
    logged = read_run(file)
    assert (logged.contact[0], logged.contact[-1]) == (HAND, AIR)
    assert {"holding", "closing"} <= set(logged.status)
    true = flight.inertia()
    learnt = *logged.inertia[-1], *logged.products[-1]
    assert np.abs(true[[0, 0, 1], [1, 2, 2]]).max() > 1e-4
    assert learnt == pytest.approx(
        [*true.diagonal(), *true[[0, 0, 1], [1, 2, 2]]], rel=0.03, abs=5e-5
    )
