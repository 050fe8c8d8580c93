import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from flatdisk import paths
from flatdisk.errors import InputError
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.gazebo.world import for_gazebo, write_world


@pytest.fixture(scope="session")
def sdformat(tmp_path_factory):
    """Loads a world file with libsdformat, and gives the <world> that it makes of it."""
    if not (shutil.which("g++") and shutil.which("pkg-config")):
        pytest.skip("g++ or pkg-config is absent")
    for version in ("sdformat14", "sdformat12"):
        found = subprocess.run(["pkg-config", "--cflags", "--libs", version], capture_output=True)
        if found.returncode == 0:
            break
    else:
        pytest.skip("sdformat (libsdformat-dev) is absent")
    program = tmp_path_factory.mktemp("sdformat") / "load_world"
    source = Path(__file__).parents[1] / "support" / "load_world.cpp"
    subprocess.run(["g++", "-std=c++17", source, *found.stdout.split(), "-o", program], check=True)

    def load(path):
        result = subprocess.run([program, path], capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, "")
        return ElementTree.fromstring(result.stdout).find("world")

    return load


@pytest.mark.parametrize(("name", "joints"), [("transfer", 4), ("wheel", 4), ("dzhanibekov", 0)])
def test_sdformat_loads_the_world_with_the_whole_model(sdformat, tmp_path, name, joints):
    scenario, folder = load_scenario(name), tmp_path / "a b & c"
    folder.mkdir()
    world = sdformat(write_world(scenario, folder))
    assert world.findtext("gravity") == "0 0 0"
    assert len(world.findall("model/joint[@type='prismatic']")) == joints
    moments = [sum(float(e.text) for e in world.iter(f"i{axis}{axis}")) for axis in "xyz"]
    assert moments == pytest.approx(scenario.body.frame_inertia, rel=1e-12)
    pose = world.findtext("model/link[@name='base_link']/sensor[@type='imu']/pose")
    assert tuple(map(float, pose.split())) == (*scenario.imu.offset, *scenario.imu.mounting)
    throw = world.find("model/plugin/output")
    assert throw.get("topic") == f"/world/{world.get('name')}/wrench"
    assert f'name: "{world.find("model").get("name")}"' in throw.text
    driven = {name.text for name in world.iter("joint_name")}
    assert driven == {joint.get("name") for joint in world.iter("joint")}


def test_the_bridge_carries_exactly_the_model_s_topics(tmp_path):
    write_world(load_scenario(), tmp_path)
    model = ElementTree.parse(tmp_path / "flatdisk.urdf")
    topics = {topic.text for topic in model.iter("topic")} | {model.find(".//input").get("topic")}
    bridge = yaml.safe_load((paths.share() / "config" / "gazebo_bridge.yaml").read_text())
    assert {entry["gz_topic_name"] for entry in bridge} == topics


@pytest.mark.parametrize(
    ("changes", "step"),
    [({}, 0.0005), ({"plant.substeps": 20}, 0.00025), ({"control.period": 0.001}, 0.0005)],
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
        ("plant.kick", [0, 1, 0]),
    ],
)
def test_what_the_world_lacks_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        for_gazebo(load_scenario(changes={name: value}))
