"""`flatdisk run` on a robot that has only ROS topics."""

import numpy as np
import pytest
from support.stack import Probe, flatdisk
from support.topic_robot import TopicRobot, proving_ground

from flatdisk.recording.run_reader import read_run

RUN = "run wheel_hardware --law transfer --set hardware.imu.port= --set hardware.servos.port="


def test_the_proving_ground_is_steered_to_x_and_the_run_file_shows_its_sliders(shared, tmp_path):
    pytest.importorskip("mujoco")
    ground, file = proving_ground(shared), tmp_path / "run.csv"
    wheel = ground.Wheel(ground.XL330, 0.08, profile=(0.3, 5.0))
    flight = ground.Flight(wheel, np.array([0.08, 0.05, 0.03]), seed=1)
    arguments = *RUN.split(), "--no-view", "--csv", file, "--json"
    with flatdisk(tmp_path, *arguments) as run, Probe(watching=run) as probe:
        robot = TopicRobot(probe)
        while not (file.exists() and file.read_text().count("\n") > 1):
            robot(0, *flight._sense(-1.0))
            probe.listen(0.02)
        rows, _ = flight.fly(robot, 6.0, np.array([1.0, 0, 0]))
        run.interrupt()
    wobble, sliders = rows[:, 1], rows[:, 3:]
    assert wobble[0] > 30
    assert wobble[-25:].max() < 2
    travel = np.abs(np.diff(sliders, axis=0)).sum()
    logged = np.abs(np.diff(read_run(file).sliders, axis=0)).sum()
    print(run.summary(), run.stderr, travel, logged, wobble[::25])
    assert logged == pytest.approx(travel, rel=0.1)
