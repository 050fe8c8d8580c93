import numpy as np
import pytest
from support.wired import PERIOD_NS, bench_for, emulated_scenario

from flatdisk.hardware.devices import imu_settings
from flatdisk.hardware.imu_driver import SILENT, ImuDriver
from flatdisk.hardware.witmotion import Decoder, Register
from flatdisk.mechanics.vectors import Vector

GYRO, FORCE = Vector(1.0, -2.0, 30.0), Vector(0.0, 9.8, -3.0)


class Desk:
    def __init__(self, folder):
        scenario = emulated_scenario(folder)
        self.bench, self.driver = bench_for(scenario), ImuDriver(imu_settings(scenario))
        self.device, self.now_ns = self.bench.imu, 0

    def run(self, seconds, powered=True):
        samples = []
        for _ in range(round(seconds * 200)):
            self.now_ns += PERIOD_NS
            if powered:
                self.device.step(self.now_ns, GYRO, FORCE)
            samples += self.driver.poll(self.now_ns)
        return samples


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    yield desk
    desk.driver.close()
    desk.bench.close()


def test_a_device_from_the_factory_is_found_set_up_and_read(desk):
    desk.run(1.5)
    assert desk.device.saved == {0x02: 6, 0x03: 0x0B, 0x04: 6, 0x1F: 2, 0x63: 1}
    stamps, samples = zip(*desk.run(1.0), strict=True)
    assert np.diff(stamps).tolist() == [PERIOD_NS] * 199
    assert samples[-1].gyro == pytest.approx(GYRO, abs=1e-3)
    assert samples[-1].specific_force == pytest.approx(FORCE, abs=5e-3)
    assert desk.driver.fault is None


@pytest.mark.parametrize("size", [44, 141, 2048], ids=["even", "bunched", "far too fast"])
def test_every_sample_of_a_real_capture_comes_through_a_port(desk, shared, size):
    capture, stamped = (shared / "data/witmotion/capture.bin").read_bytes(), desk.run(0.005, False)
    for at in range(0, len(capture), size):
        assert desk.device.terminal.write(capture[at : at + size], 115_200)
        desk.now_ns += min(size - 44, 97) * PERIOD_NS // 44
        stamped += desk.run(0.005, powered=False)
    stamps, samples = zip(*stamped, strict=True)
    assert len(samples) == 2017
    assert list(samples) == Decoder().feed(capture)
    assert np.diff(stamps).min() > 0


def test_a_device_that_is_set_up_is_not_saved_again(desk):
    desk.device.registers |= {Register.RATE: 0x0B, Register.BAUD: 6}
    factory = dict(desk.device.saved)
    assert desk.run(0.6)
    assert desk.device.saved == factory


def test_it_names_a_pulled_cable_and_reconnects(desk):
    desk.run(1.5)
    desk.device.terminal.unplug()
    assert not desk.run(1.0)
    assert desk.driver.fault.endswith("/imu is unplugged")
    desk.device.terminal.plug()
    assert len(desk.run(1.0)) >= 198
    assert desk.driver.fault is None


@pytest.mark.parametrize("seconds", [0.1, 1.0, 3.0])
def test_it_names_a_silent_device_and_finds_it_again(desk, seconds):
    desk.run(1.5)
    desk.run(seconds, powered=False)
    assert desk.driver.fault == SILENT
    assert desk.run(2.5)[-1].stamp_ns == desk.now_ns
    assert desk.driver.fault is None


def test_a_device_that_keeps_a_slow_rate_comes_with_a_remedy(desk):
    for _ in range(600):
        desk.device.registers[Register.RATE] = 6
        desk.device.step(desk.now_ns, GYRO, FORCE)
        desk.device.registers[Register.RATE] = 6
        desk.run(0.005, powered=False)
    assert "switch it off and on" in desk.driver.fault


def test_a_second_driver_is_kept_off_the_port(desk, tmp_path):
    desk.run(0.1)
    second = ImuDriver(imu_settings(emulated_scenario(tmp_path)))
    second.poll(0)
    assert second.fault.endswith("is in use by another program")
