"""gazebo.launch.py under the real launch. `gz` and the bridge only note how they were started."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import yaml

pytest.importorskip("launch_ros", reason="launch_ros is absent: it comes with a stock ROS 2")
pytest.importorskip("ros2launch", reason="ros2launch is absent: it comes with a stock ROS 2")

from support.dart import DartWorld
from support.dart_bridge import Bridge
from support.stack import PATIENCE, Probe

from flatdisk.recording.run_reader import read_run

NOTE_AND_WAIT = f"""#!{sys.executable}
import json, os, pathlib, signal, sys
note = pathlib.Path(sys.argv[0] + ".tmp")
note.write_text(json.dumps(dict(args=sys.argv[1:], env=dict(os.environ), pid=os.getpid())))
note.rename(sys.argv[0] + ".json")
signal.signal(signal.SIGINT, lambda *_: sys.exit())
signal.pause()
"""
GZ, BRIDGE = "bin/gz", "lib/ros_gz_bridge/parameter_bridge"


@pytest.fixture
def prefix(tmp_path, monkeypatch):
    for name in (GZ, BRIDGE, "share/ament_index/resource_index/packages/ros_gz_bridge"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(NOTE_AND_WAIT)
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.delenv("GZ_PARTITION", raising=False)
    return tmp_path


@contextmanager
def launched(folder, *arguments):
    command = ["ros2", "launch", "flatdisk", "gazebo.launch.py", *arguments]
    with (folder / "output").open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=folder)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            process.wait(30)
        process.kill()


def note_of(probe, program):
    note = Path(f"{program}.json")
    probe.wait(note.exists, f"{program.name} to start")
    return json.loads(note.read_text())


def test_it_flies_the_world_that_it_gives_to_gazebo_and_then_ends_every_process(prefix):
    arguments = "scenario:=wheel", "duration:=5", "namespace:=left", "csv:=run.csv"
    with launched(prefix, *arguments, "headless:=true") as launch, Probe("/left") as probe:
        gz, bridge = note_of(probe, prefix / GZ), note_of(probe, prefix / BRIDGE)
        assert gz["args"][:-1] == ["sim", "-r", "-s"]
        assert "__ns:=/left" in bridge["args"]
        (parameters,) = yaml.safe_load(Path(bridge["args"][-1]).read_text()).values()
        assert Path(parameters["ros__parameters"]["config_file"]).is_file()
        for started in (gz, bridge):
            assert started["env"]["GZ_IP"] == "127.0.0.1"
            assert started["env"]["GZ_PARTITION"] == f"flatdisk{os.environ['ROS_DOMAIN_ID']}/left"
        dart = Bridge(probe, DartWorld(gz["args"][-1]))
        children = psutil.Process(launch.pid).children()
        while launch.poll() is None:
            dart.pass_one_period()
    assert len(children) == 6
    assert not any(child.is_running() for child in children)
    run = read_run(prefix / "run.csv")
    assert run.angle_deg[-1] < 20 < 60 < run.angle_deg[0]


def test_closing_gazebo_ends_the_launch(prefix):
    with launched(prefix) as launch, Probe() as probe:
        gz = note_of(probe, prefix / GZ)
        assert "-s" not in gz["args"]
        os.kill(gz["pid"], signal.SIGTERM)
        launch.wait(PATIENCE)


@pytest.mark.skipif(bool(shutil.which("gz")), reason="Gazebo is installed")
def test_without_gazebo_it_says_what_to_install_and_writes_nothing(tmp_path):
    with launched(tmp_path, "csv:=run.csv") as launch:
        assert launch.wait(PATIENCE) == 1
    assert "apt install ros-jazzy-ros-gz" in (tmp_path / "output").read_text()
    assert not (tmp_path / "run.csv").exists()
