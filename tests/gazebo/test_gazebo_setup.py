"""What needs no Gazebo: its files, the search for it, and what is said when it is missing."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import yaml
from support.command import finished
from support.gazebo import ON_GAZEBO

from flatdisk import paths
from flatdisk.errors import InputError, RunError
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import IDENTITY, ZERO, Vector
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.gazebo import installation
from flatdisk.simulation.gazebo.doctor import check_gazebo
from flatdisk.simulation.gazebo.server import Reading
from flatdisk.simulation.gazebo.throw import Throw
from flatdisk.simulation.gazebo.world import for_bridge, write_world


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A checkout without Gazebo, and a PATH of one empty folder."""
    monkeypatch.setattr(installation, "installed_in", lambda name: tmp_path / "checkout" / name)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.delenv("FLATDISK_GAZEBO", raising=False)
    return tmp_path


def test_it_prefers_the_checkout_s_gazebo_to_that_on_the_path(bare):
    with pytest.raises(RunError, match="not installed: run make gazebo"):
        installation.find_gazebo()
    for prefix in (bare, bare / "checkout" / "harmonic", bare / "checkout" / "jetty"):
        made = program(prefix / "bin" / "gz", ""), program(prefix / "bin" / "python3", "")
        assert installation.find_gazebo() == made


@pytest.mark.parametrize(("engine", "level"), [("builtin", "note"), ("gazebo", "FAIL")])
def test_the_doctor_fails_only_a_scenario_that_needs_it(bare, engine, level):
    (finding,) = check_gazebo(load_scenario(changes={"plant.engine": engine}))
    assert (finding.level, "make gazebo" in finding.text) == (level, True)


def test_a_broken_installation_is_reported_with_its_last_words(bare):
    (bare / "conda-meta").mkdir()
    program(bare / "bin" / "gz", "")
    program(bare / "bin" / "python3", "echo no libdart >&2; exit 1")
    (finding,) = check_gazebo(load_scenario())
    assert finding.text == "Gazebo has ended: no libdart"


def test_without_gazebo_run_says_so_once_and_leaves_an_old_run_file_alone(tmp_path):
    pytest.importorskip("rclpy", reason="rclpy is absent: install the extra 'ros'")
    (tmp_path / "run.csv").write_text("old")
    missing = {"FLATDISK_GAZEBO": str(tmp_path)}
    done = finished(tmp_path, "run", *ON_GAZEBO, "--csv", "run.csv", env=missing)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "there is no" in done.stderr
    assert (tmp_path / "run.csv").read_text() == "old"


def test_without_micromamba_make_says_where_to_get_it(tmp_path):
    make = shutil.which("make") or pytest.skip("make is absent")
    shutil.copy(paths.share() / "Makefile", tmp_path)
    done = subprocess.run(
        [make, "gazebo"], cwd=tmp_path, env={"PATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert (done.returncode, "micromamba-installation" in done.stderr) == (2, True)


def test_the_bridge_carries_exactly_the_model_s_topics(tmp_path):
    write_world(load_scenario(), tmp_path, bridged=True)
    model = ElementTree.parse(tmp_path / "flatdisk.urdf")
    topics = {topic.text for topic in model.iter("topic")} | {model.find(".//input").get("topic")}
    bridge = yaml.safe_load((paths.share() / "config" / "gazebo_bridge.yaml").read_text())
    assert {entry["gz_topic_name"] for entry in bridge} == topics


@pytest.mark.parametrize(
    ("changes", "step"),
    [({}, 0.0025), ({"plant.substeps": 20}, 0.00025), ({"start.rate": [0, 16, 0]}, 0.005 / 3)],
)
def test_the_physics_step_divides_the_period(tmp_path, changes, step):
    world = ElementTree.parse(write_world(load_scenario(changes=changes), tmp_path))
    assert float(world.findtext(".//max_step_size")) == pytest.approx(step)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("body.drag", 0.1),
        ("control.max_torque", 1),
        ("control.period", 0.0025),
        ("lockstep", True),
        ("plant.engine", "mujoco"),
        ("plant.kick", [0, 0.01, 0]),
        ("throw.airtime", 1.0),
    ],
)
def test_what_the_bridge_lacks_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        for_bridge(load_scenario("wheel", {name: value}))


def test_over_the_bridge_a_throw_waits_for_the_sliders_and_is_repeated_only_if_lost():
    throw, rest = Throw(load_scenario("wheel")), Pair(0.08, 0.08)
    assert not throw.is_due(0, Pair(0.08, 0.05))
    assert [throw.is_due(ms * 10**6, rest) for ms in (5, 10, 2010)] == [True, False, True]
    still = Reading(ZERO, IDENTITY, ZERO, ZERO, rest)
    assert not throw.has_happened(still)
    assert throw.has_happened(still._replace(rate=Vector(2.0, 10.0, 3.0)))
    with pytest.raises(RunError, match="in place of"):
        throw.has_happened(still._replace(rate=Vector(4.0, 20.0, 6.0)))
