"""`flatdisk estimate` and `flatdisk identify`."""

import json

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation
from support.command import finished, in_process
from support.euler import rotation
from support.logs import table
from support.tosses import joined, noisy, steady, tossed, waved

from flatdisk.scenario.loading import load_scenario
from flatdisk.scenario.settings import mounting
from flatdisk.simulation.single import simulate

TOSS = joined(waved(1.0, 0.01), tossed((0.4, 0.75, 1.0), (3, 9, 2), 2.0, 0.01, 0.1))


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Runs a command beside toss.csv, and gives its exit status and what it printed."""
    monkeypatch.chdir(tmp_path)
    text = table(columns=(TOSS.time, noisy(TOSS.rate, 0.003), TOSS.force))
    (tmp_path / "toss.csv").write_text(text)

    return lambda line: in_process(monkeypatch, capsys, line)


def test_estimate_writes_the_attitude_of_each_sample(run, tmp_path):
    assert run("estimate toss.csv --csv q.csv") == (0, "", "")
    assert (tmp_path / "q.csv").read_text().startswith("t,qw,qx,qy,qz\n")
    rows = np.loadtxt("q.csv", delimiter=",", skiprows=1)
    assert rows[:, 0] == pytest.approx(TOSS.time)
    assert (rotation(rows[:100, 1:]) * TOSS.attitude[:100].inv()).magnitude().max() < 0.05


@pytest.mark.parametrize("line", ["estimate toss.csv --csv", "identify toss.csv --fragment"])
def test_the_log_is_never_overwritten(run, line):
    status, _, error = run(f"{line} toss.csv")
    assert status == 2
    assert "already reads" in error


def test_a_refused_log_leaves_the_old_result(run, tmp_path):
    (tmp_path / "q.csv").write_text("old")
    assert run("estimate missing.csv --csv q.csv")[0] == 2
    assert (tmp_path / "q.csv").read_text() == "old"


def test_estimate_repeats_the_node_from_its_bag_and_the_nodes_repeat_simulate(run, tmp_path):
    flight = "wheel --duration 1 --set plant.kick=[0.0,0.02,0.01] --set plant.kick_time=0.6"
    stack = f"run {flight} --lockstep --no-view --record bag --csv nodes.csv"
    assert finished(tmp_path, *stack.split()).returncode == 0
    assert run("estimate bag --scenario wheel --csv q.csv")[0] == 0
    with AnyReader([tmp_path / "bag"]) as bag:
        links = [link for link in bag.connections if link.topic.endswith("imu/data")]
        link, _, data = list(bag.messages(links))[-1]
        q = bag.deserialize(data, link.msgtype).orientation
    last = np.loadtxt("q.csv", delimiter=",", skiprows=1)[-1]
    assert last.tolist() == [1.0, q.w, q.x, q.y, q.z]

    assert "hold" in run(f"simulate {flight} --csv alone.csv")[1]
    assert (tmp_path / "alone.csv").read_text() == (tmp_path / "nodes.csv").read_text()


def test_identify_prints_one_object_and_plots(run, tmp_path):
    found = json.loads(run("identify toss.csv --json --plot fit.svg")[1])
    values = [found[name] for name in ("min_over_max", "mid_over_max", "drag")]
    assert values == pytest.approx([0.4, 0.75, 0.1], abs=0.005)
    assert [flight["start"] for flight in found["flights"]] == pytest.approx([1.0], abs=0.02)
    assert "Free flights found: 1" in (tmp_path / "fit.svg").read_text()


def test_the_fragment_is_a_scenario_that_flies_the_toss_again(run):
    assert run("identify toss.csv --fragment body.yaml")[0] == 0
    scenario = load_scenario("body.yaml")
    body = scenario.body
    again = tossed(body.frame_inertia, scenario.start.rate, 2.0, 0.01, body.drag).rate
    assert rotation(mounting(scenario)).inv().apply(again) == pytest.approx(
        TOSS.rate[100:], abs=0.1
    )


def test_with_the_fragment_estimate_bridges_a_clipped_gyro(run, tmp_path):
    time, rate, force, truth = tossed((0.4, 0.75, 1.0), (8, 3, -2), 4.0, 0.005, 0.02)
    gyro = noisy(Rotation.from_rotvec([0.0, 0.0, 0.5]).apply(rate), 0.003)
    assert np.abs(gyro).max() > np.abs(gyro[:20]).max() + 0.5
    limit = np.abs(gyro[:20]).max() + 0.05
    (tmp_path / "fast.csv").write_text(table(columns=(time, gyro.clip(-limit, limit), force)))
    assert run("identify fast.csv --fragment body.yaml")[0] == 0
    errors = []
    for flags in ("", "--scenario body.yaml"):
        _, rows, warnings = run(f"estimate fast.csv {flags}")
        assert ("the gyro clips" in warnings) == (not flags)
        last = rows.splitlines()[-1]
        turned = rotation(np.array(last.split(",")[1:], float)).magnitude()
        errors.append(abs(turned - truth[-1].magnitude()))  # the same in every frame
    assert errors[1] < 0.02 < 0.2 < errors[0]


def test_a_log_without_a_flight_gives_nulls_with_reasons_and_no_fragment(run, tmp_path):
    (tmp_path / "still.csv").write_text(table(columns=steady((0, 0, 0), 1.0)[:3]))
    status, printed, _ = run("identify still.csv --json --fragment body.yaml --plot fit.png")
    found = json.loads(printed)
    assert (status, found["min_over_max"], found["flights"]) == (0, None, [])
    assert "no free flight" in found["undecided"]["min_over_max"]
    assert not (tmp_path / "body.yaml").exists()


def tossed_askew(tmp_path, tensor, into_sensor):
    """Writes the log of a body with this tensor, seen by a sensor that is turned on it."""
    moments, axes = np.linalg.eigh(tensor)
    axes *= np.linalg.det(axes)
    time, rate, force, _ = tossed(moments, (3, 9, 2), 2.0, 0.01)
    gyro = noisy(into_sensor.apply(rate @ axes.T), 0.003)
    (tmp_path / "askew.csv").write_text(table(columns=(time, gyro, force)))
    return gyro


def test_the_saved_tensor_flies_the_toss_again_on_the_sensors_axes(run, tmp_path):
    tensor = np.array([[0.9, 0.1, -0.05], [0.1, 0.7, 0.08], [-0.05, 0.08, 0.5]])
    gyro = tossed_askew(tmp_path, tensor, Rotation.identity())
    assert run("identify askew.csv --save body.yaml")[0] == 0
    scenario = load_scenario("body.yaml")
    scale = np.linalg.eigvalsh(tensor)[2]
    assert np.multiply(scenario.body.frame_products, scale) == pytest.approx(
        (0.1, -0.05, 0.08), abs=0.002
    )
    again = simulate(scenario)
    assert again.rate[again.time.searchsorted(1.5)] == pytest.approx(gyro[150], abs=0.1)


def test_saved_for_a_wheel_the_frame_is_without_sliders_and_on_the_wheels_axes(run, tmp_path):
    (tmp_path / "mine.yaml").write_text("base: wheel\nimu.mounting: [0.3, -0.2, 1.0]\n")
    drawn = load_scenario("mine.yaml")
    error = np.array([[-2, 3, -4], [3, 5, 2], [-4, 2, -3]]) * 1e-4  # without a trace
    sliders = 2 * drawn.body.slider_mass * drawn.body.rest**2 * np.array([2, 1, 1])
    tensor = np.diag(drawn.body.frame_inertia + sliders) + error
    tossed_askew(tmp_path, tensor, Rotation.from_euler("xyz", (0.3, -0.2, 1.0)).inv())
    assert run("identify askew.csv --scenario mine.yaml --save built.yaml")[0] == 0
    built = load_scenario("built.yaml")
    assert built.body.frame_products == pytest.approx((3e-4, -4e-4, 2e-4), abs=2e-5)
    assert built.body.frame_inertia == pytest.approx(
        drawn.body.frame_inertia + error.diagonal(), abs=2e-5
    )
    assert (built.imu, built.control.inertia_error) == (drawn.imu, (0, 0, 0))
