import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation

from flatdisk.mechanics.body import Pair
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.simulator import Simulator


def record(steps, period=0.005, goals=lambda time: Pair(0.3, 0.2), **imu):
    """The gyro, the accelerometer and the truth of a tumbling disk."""
    changes = {f"imu.{name}": value for name, value in imu.items()}
    plant = Simulator(load_scenario("passive", changes | {"control.period": period}))
    samples, truths = [], []
    for _ in range(steps):
        samples.append(plant.sample[1:3])
        truths.append(plant.truth)
        plant.step(goals(plant.truth.time))
    gyro, force = np.transpose(samples, (1, 0, 2))
    return gyro, force, truths


def test_the_gyro_reads_the_rate_of_a_while_ago_in_its_own_frame_with_its_bias():
    mounting, bias = [0.5, 0.2, -0.3], [0.1, -0.2, 0.3]
    gyro, _, truths = record(20, delay=0.01, mounting=mounting, bias=bias)
    seen = Rotation.from_euler("xyz", mounting).inv().apply([truth.rate for truth in truths])
    assert gyro[2:] == pytest.approx(seen[:-2] + bias)


def test_the_gyro_counts_and_clips():
    gyro, _, truths = record(100, resolution=0.25, range=3.0)
    assert gyro == pytest.approx(
        np.clip(np.round(4 * np.array([t.rate for t in truths])) / 4, -3, 3)
    )


def test_the_accelerometer_reads_the_second_derivative_of_its_position():
    offset, period = [0.1, 0.2, -0.15], 1e-4
    rest = np.sqrt(1 / 18)
    _, force, truths = record(50, period, lambda t: Pair(rest + t, rest - t), offset=offset)
    turns = Rotation.from_quat(np.roll([truth.attitude for truth in truths], -1, axis=1))
    acceleration = np.diff(turns.apply(offset), 2, axis=0) / period**2
    assert turns.apply(force)[3:-1] == pytest.approx(acceleration[2:], abs=0.01)


def test_noise_is_white_and_normal_and_each_source_has_its_own_stream():
    gyro, force, truths = record(2000, noise=0.1, accelerometer_noise=2.0)
    noise = np.hstack([(gyro - [truth.rate for truth in truths]) / 0.1, force / 2.0])
    assert stats.kstest(noise.ravel(), "norm").pvalue > 0.01
    assert np.corrcoef(np.hstack([noise[1:], noise[:-1]]).T) == pytest.approx(np.eye(12), abs=0.08)
    assert np.array_equal(record(50, noise=0.1)[0], gyro[:50])
