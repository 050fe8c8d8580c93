"""`flatdisk run` with real Gazebo, real nodes and real DDS."""

import shutil
import subprocess
import time
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from support.command import finished
from support.gazebo import ON_GAZEBO, control_world, gz, needs_gazebo, server_of, survivors
from support.stack import Probe, flatdisk

from flatdisk import load, simulate
from flatdisk.recording.run_reader import read_run

pytestmark = needs_gazebo


def clock(probe):
    return float(probe.status("plant").values["time"])


def stands_still(probe):
    probe.wait(lambda: probe.status("plant").values["paused"] == "True", "the pause")
    return clock(probe) == clock(probe)


def flies_on(probe):
    then = clock(probe)
    return probe.wait(lambda: clock(probe) > then, "time to pass")


def whole_run(file):
    assert file.read_text().endswith("\n")
    run = read_run(file)
    assert np.diff(run.time) == pytest.approx(0.005)
    return run


def test_in_lock_step_no_sample_is_lost_and_a_second_flight_is_the_same(release, tmp_path):
    arguments = "wheel", *ON_GAZEBO, "--duration", 3, "--lockstep", "--no-view", "--csv", "run.csv"
    done = finished(tmp_path, "run", *arguments)
    assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr
    again = simulate(load("wheel", {"plant.engine": "gazebo", "duration": 3}))
    assert whole_run(tmp_path / "run.csv").rate == pytest.approx(again.rate, abs=1e-6, rel=0)


def test_in_real_time_it_is_steered_paused_watched_and_recorded_and_a_crash_loses_nothing(
    jetty, tmp_path
):
    arguments = "wheel", *ON_GAZEBO, "--duration", 900, "--csv", "run.csv", "--record", "bag"
    with flatdisk(tmp_path, "run", *arguments) as running, Probe(watching=running) as probe:
        flies_on(probe)
        processes = running.children()
        server = server_of(processes)
        interfaces = Path(f"/proc/{server.pid}/net/dev").read_text()
        assert interfaces != Path("/proc/self/net/dev").read_text()
        assert Path(f"/proc/{server.pid}/net/route").read_text().count("\n") <= 1
        address = probe.wait(lambda: probe.status("view").values.get("address"), "the view")
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
            assert page.status == 200
        assert finished(tmp_path, "switch", "polhode", "--axis=-z").returncode == 0
        flies_on(probe)
        assert finished(tmp_path, "stop").returncode == 0
        assert probe.set_parameters("plant", {"paused": True}).successful
        assert stands_still(probe)
        assert probe.set_parameters("plant", {"paused": False}).successful
        flies_on(probe)
        server.kill()
        assert running.wait() == 1
    assert running.stderr.endswith("Gazebo crashed with SIGKILL\n")
    assert survivors(processes) == []
    run = whole_run(tmp_path / "run.csv")
    assert (run.mode[0], "polhode" in run.mode, run.mode[-1]) == ("transfer", True, "hold")
    assert finished(tmp_path, "report", "bag").returncode == 0


def test_gazebo_s_own_pause_holds_the_flight_and_its_reset_ends_it(release, tmp_path):
    arguments = "run", "wheel", *ON_GAZEBO, "--no-view", "--duration", 900, "--csv", "run.csv"
    with flatdisk(tmp_path, *arguments) as running, Probe(watching=running) as probe:
        flies_on(probe)
        processes = running.children()
        control_world(server_of(processes), "pause: true")
        assert stands_still(probe)
        control_world(server_of(processes), "pause: false")
        flies_on(probe)
        control_world(server_of(processes), "reset: {all: true}")
        assert running.wait() == 1
    assert running.stderr.endswith("Gazebo has ended: its world was reset\n")
    assert survivors(processes) == []
    whole_run(tmp_path / "run.csv")


@pytest.fixture
def display(monkeypatch, jetty):
    """A screen in memory, on which Mesa draws in software."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb or xdotool is absent")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "960x640x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as screen:
        monkeypatch.setenv("DISPLAY", f":{screen.stdout.readline().strip()}")
        monkeypatch.setenv("LIBGL_ALWAYS_SOFTWARE", "1")
        yield
        screen.terminate()


def test_the_window_follows_a_throw_pauses_it_and_ends_with_a_plant_that_is_killed(
    display, tmp_path
):
    endless = "--set", "throw.airtime=20", "--duration", 900
    with flatdisk(tmp_path, "run", "throw", *ON_GAZEBO, *endless) as running:
        with Probe(watching=running) as probe:
            probe.wait(lambda: clock(probe) > 1.5, "the release")
            subprocess.run(["xdotool", "mousemove", "25", "595", "click", "1"], check=True)
            assert stands_still(probe)
            flown = clock(probe) - 1.3
        processes = running.children()
        time.sleep(1.0)  # for the last frame
        pose = gz(server_of(processes), "topic", "-e", "-n", "1", "-t", "/gui/camera/pose")
        x = float(pose.partition("x:")[2].split()[0])
        assert x == pytest.approx(3.0 * (0.15 + flown) - 0.45, abs=0.1)
        running.node("plant").kill()
        assert running.wait() == 1
    assert "window did not open" not in running.stderr
    assert survivors(processes) == []
