"""gazebo.launch.py with real Harmonic. support/gazebo_bridge.py stands in for ros_gz_bridge."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

pytest.importorskip("launch_ros", reason="launch_ros is absent: it comes with a stock ROS 2")
pytest.importorskip("ros2launch", reason="ros2launch is absent: it comes with a stock ROS 2")

from support.gazebo import needs_gazebo, survivors
from support.stack import PATIENCE

from flatdisk.recording.run_reader import read_run
from flatdisk.simulation.gazebo.installation import installed_in
from flatdisk.simulation.gazebo.network import isolate

BRIDGE = Path(__file__).parents[1] / "support" / "gazebo_bridge.py"


@pytest.fixture
def workspace(tmp_path, monkeypatch, isolation):
    for name in (
        "lib/ros_gz_bridge/parameter_bridge",
        "share/ament_index/resource_index/packages/ros_gz_bridge",
    ):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" "{BRIDGE}" "$@"\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}:{installed_in('harmonic') / 'bin'}")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=os.pathsep)
    return tmp_path


@contextmanager
def launched(folder, *arguments, prepare=isolate):
    command = ["ros2", "launch", "flatdisk", "gazebo.launch.py", "headless:=true", *arguments]
    with (folder / "output").open("w") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, cwd=folder, preexec_fn=prepare
        )
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            process.wait(30)
        process.kill()


@needs_gazebo
def test_it_steers_from_the_throw_on_reports_lost_samples_and_ends_every_process(
    workspace, monkeypatch
):
    monkeypatch.setenv("FLATDISK_TEST_LOSE", "400 403")
    arguments = "scenario:=wheel", "duration:=5", "namespace:=left", "csv:=run.csv"
    with launched(workspace, *arguments) as launch:
        processes = set()
        while launch.poll() is None:
            processes |= set(psutil.Process(launch.pid).children(recursive=True))
            time.sleep(0.5)
    assert survivors(processes) == []
    assert "samples were lost" in (workspace / "output").read_text()
    run = read_run(workspace / "run.csv")
    assert sorted(np.rint(np.diff(run.time) / 0.005))[-2:] == [1, 4]
    assert run.time[-1] == pytest.approx(5.0)
    assert run.angle_deg[-1] < 20 < 60 < run.angle_deg[0]


@pytest.mark.skipif(bool(shutil.which("gz")), reason="Gazebo is on the PATH")
def test_without_gazebo_it_says_what_to_install_and_writes_nothing(tmp_path):
    with launched(tmp_path, "csv:=run.csv", prepare=None) as launch:
        assert launch.wait(PATIENCE) == 1
    assert "apt install ros-jazzy-ros-gz" in (tmp_path / "output").read_text()
    assert not (tmp_path / "run.csv").exists()
