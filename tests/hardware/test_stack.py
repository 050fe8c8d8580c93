"""Which nodes a hardware scenario starts, and what is refused before any of them does."""

import math

import pytest
from support.wired import emulated_scenario

from flatdisk.errors import InputError
from flatdisk.hardware.bench import Bench
from flatdisk.recording.replayed_log import replayed_log
from flatdisk.scenario.loading import changed, load_scenario
from flatdisk.scenario.settings import told_body, true_body
from flatdisk.stack.hardware import hardware_nodes
from flatdisk.stack.spec import StackOptions


@pytest.fixture
def plugged_in(tmp_path):
    scenario = emulated_scenario(tmp_path)
    bench = Bench(scenario)
    yield scenario
    bench.close()


def test_without_a_port_for_the_imu_its_driver_is_left_to_another(plugged_in, tmp_path):
    _, nodes = hardware_nodes(
        changed(plugged_in, {"hardware.imu.port": ""}), StackOptions(), tmp_path
    )
    assert [node.name for node in nodes] == ["flight_log", "actuator"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"hardware.servos.signs": [0, 0]}, "--calibrate"),
        ({"hardware.servos.port": "no/such/port"}, "no device at no/such/port"),
        ({"hardware.servos.baud": 57_600}, "too slow"),
        ({"hardware.imu.baud": 9600}, "too slow"),
        ({"hardware.servos.pinion_radius": 0.01}, "forgets whole turns"),
        ({"control.period": 0.004}, "needs a control.period of"),
        ({"control.period": 0.01}, "watchdog"),
        ({"servo.max_acceleration": math.inf}, "finite servo.max_speed"),
        ({"hardware.servos.device": "moteus", "hardware.servos.ids": [0, 1]}, "from 1 to 126"),
        ({"hardware.servos.device": "odrive"}, "dynamixel.*moteus"),
        ({"lockstep": True}, "need --emulate"),
        ({"hardware.imu.replay": "no/such.csv"}, "no/such.csv"),
    ],
)
def test_what_the_devices_cannot_do_is_refused(plugged_in, tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        hardware_nodes(changed(plugged_in, changes), StackOptions(), tmp_path)


def test_the_emulated_operator_cannot_ask_for_an_unknown_law(tmp_path):
    scenario = load_scenario("wheel_hardware", {"hardware.emulator.law": "transfr"})
    with pytest.raises(InputError, match="transfr"):
        hardware_nodes(scenario, StackOptions(emulate=True), tmp_path)


def test_a_log_that_does_not_give_its_unit_asks_for_the_parameter(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("t,gx,gy,gz\n" + "".join(f"{n / 100},0,0,{900 + n}\n" for n in range(50)))
    scenario = load_scenario("wheel_hardware", {"hardware.imu.replay": str(log)})
    with pytest.raises(InputError, match=r"--set hardware\.imu\.replay_gyro_unit="):
        replayed_log(scenario)
    told = changed(scenario, {"hardware.imu.replay_gyro_unit": "deg/s"})
    assert replayed_log(told).gyro[0, 2] == pytest.approx(5 * math.pi)


@pytest.mark.parametrize("name", ["wheel_hardware", "throw_hardware"])
def test_a_real_wheels_pilot_is_told_its_body_and_learns(name):
    mine = {"body.frame_inertia": [0.02, 0.011, 0.012]}
    scenario = load_scenario(name, mine)
    assert told_body(scenario) == true_body(scenario)
    assert not any(scenario.body.frame_products + scenario.body.centre)
    assert scenario.estimator.learn_inertia
