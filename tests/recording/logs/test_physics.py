"""Units that are missing or wrong, against how gravity behaves in the log."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.dialects import read_as_advised
from support.logs import FORCE, GYRO, HEADER, TIME, is_the_recording, table, write_bag
from support.tosses import joined, noisy, steady, tossed, waved

from flatdisk.errors import InputError
from flatdisk.recording.logs import Hints, read_log

G, DEGREES, BARE = 9.80665, np.degrees(GYRO), "t,gx,gy,gz,ax,ay,az"
AT_REST = 0 * FORCE + (0, 0, G)


@pytest.fixture
def written(tmp_path):
    def write(header, *columns):
        (path := tmp_path / "log.csv").write_text(table(header, columns))
        return path

    return write


@pytest.mark.parametrize(
    ("columns", "assumed"),
    [
        ((TIME, DEGREES, FORCE), "deg/s for the gyro"),
        ((TIME, GYRO, FORCE / G), " g for the accelerometer"),
        ((TIME, DEGREES * 1e3, FORCE * 1e3 / G), "mdps for the gyro"),
        ((TIME * 1e3, GYRO, FORCE), "ms for time"),
    ],
)
def test_gravity_settles_units_that_are_not_stated(written, columns, assumed):
    log = read_log(written(BARE, *columns))
    assert is_the_recording(log)
    assert assumed in log.notes[0]


@pytest.mark.parametrize(
    ("header", "columns", "flags"),
    [
        (HEADER, (TIME, DEGREES, FORCE), {"gyro_unit": "deg/s"}),
        (HEADER.replace("rad", "deg"), (TIME, GYRO, FORCE), {"gyro_unit": "rad/s"}),
        (HEADER, (TIME, GYRO, FORCE / G), {"accel_unit": "g"}),
        (HEADER.replace("m/s2", "g"), (TIME, GYRO, FORCE), {"accel_unit": "m/s2"}),
        (HEADER, (TIME * 1e3, GYRO, FORCE), {"time_unit": "ms"}),
        (HEADER[:40], (TIME * 1e6, GYRO), {"time_unit": "us"}),
        (BARE, (TIME * 1e4, GYRO, FORCE), {"time_unit": "0.1 ms"}),
        (BARE, (TIME * 1e7, DEGREES, FORCE), {"time_unit": "0.0001 ms"}),
        ("t (s)" + BARE[1:], (TIME, GYRO * 30 / np.pi, FORCE), {"gyro_unit": "rpm"}),
        (BARE[:10], (TIME, DEGREES), {"gyro_unit": "deg/s"}),
    ],
)
def test_a_wrong_unit_is_refused_and_the_advice_is_right(written, header, columns, flags):
    log, followed = read_as_advised(written(header, *columns))
    assert followed == flags
    assert is_the_recording(log, accelerometer=len(columns) == 3)


def test_a_flag_stands_against_gravity_with_a_warning(written):
    log = read_log(written(BARE, TIME, GYRO, FORCE), Hints(gyro_unit="deg/s"))
    assert "gravity turns 57 times as fast" in log.notes[0]


def test_two_units_of_time_that_both_fit_are_told_apart_by_gravity_or_asked_for(written):
    time, gyro, force, _ = waved(0.3, 0.00025)
    assert read_log(written(BARE, time * 1e6, gyro, force)).period == pytest.approx(0.00025)
    with pytest.raises(InputError, match=r"us if the log lasts 0.3 s, or .* ms if .* 300 s"):
        read_log(written(BARE[:10], time * 1e6, gyro))


def test_a_time_that_only_counts_is_not_taken_for_milliseconds(written):
    with pytest.raises(InputError, match="--sample-rate if it counts rows"):
        read_log(written(BARE[:10], np.arange(100), GYRO))


@pytest.mark.parametrize("force", [AT_REST, AT_REST / G])
def test_at_rest_a_bias_in_degrees_is_not_taken_for_a_spin(written, force):
    with pytest.raises(InputError, match="--gyro-unit deg/s"):
        read_log(written(BARE, TIME, noisy(0 * GYRO + (2, -1, 0.5), 0.05), force))


@pytest.mark.parametrize(
    ("inertia", "offset"),
    [((3, 2.2, 1.5), (0.0, 0.012, 0.0)), ((2, 1, 1), (0.1, 0, 0)), ((2, 1, 1), (0.15, 0, 0))],
)
@pytest.mark.parametrize("header", [BARE, HEADER])
def test_the_force_of_a_spin_in_flight_is_not_taken_for_gravity(written, header, inertia, offset):
    time, rate, force, _ = tossed(inertia, (9, 3, 2), 1.0, offset=offset)
    log = read_log(written(header, time, rate, force))
    assert log.specific_force == pytest.approx(force, abs=1e-6)
    assert log.gyro == pytest.approx(rate, abs=1e-6)
    assert all("not stated" in note for note in log.notes)


@pytest.mark.parametrize("place", [0.3, 0.7, 0.9])
def test_a_pendulum_whose_force_follows_part_of_its_swing_needs_no_warning(written, place):
    time = np.arange(800) * 0.01
    angle, rate, zero = 0.3 * np.sin(4.0 * time), 1.2 * np.cos(4.0 * time), 0.0 * time
    arm = place * G / 16.0  # of the length of a pendulum with this period
    force = np.c_[zero, G * np.sin(angle) - 16.0 * arm * angle, G * np.cos(angle) + arm * rate**2]
    assert read_log(written(HEADER, time, rate, zero, zero, force)).notes == []


def test_a_toss_between_two_rests_needs_no_warning(written):
    toss = tossed((3, 2.2, 1.5), (9, 3, 2), 1.0, offset=(0.02, 0.05, 0.0))
    log = joined(steady((0, 0, 0), 1.0), toss, steady((0, 0, 0), 1.0, attitude=toss.attitude[-1]))
    assert read_log(written(HEADER, *log[:3])).notes == []


@pytest.mark.parametrize(
    ("gyro", "note"),
    [
        (-GYRO, "both sensors have the same axes"),
        (GYRO * 2, "gravity turns 0.5 times as fast"),
        (np.where(TIME[:, None] == 0.5, 900, GYRO), "a lone reading of 900"),
        (np.where(np.arange(100)[:, None] % 2, 0, GYRO), "several sensors in turn"),
    ],
)
def test_a_gyro_that_does_not_go_with_gravity_gets_a_warning(written, gyro, note):
    assert note in "\n".join(read_log(written(HEADER, TIME, gyro, FORCE)).notes)


def test_an_accelerometer_is_not_taken_for_the_gyro(written):
    with pytest.raises(InputError, match="read 1 g"):
        read_log(written("t,x,y,z", TIME, FORCE))
    with pytest.raises(InputError, match="read 1 g"):
        read_log(written("", TIME, FORCE, GYRO), Hints(columns=BARE))


def test_a_bag_in_degrees_is_caught_too(tmp_path):
    with pytest.raises(InputError, match="--gyro-unit deg/s"):
        read_log(write_bag(tmp_path / "bag", {"/imu": np.degrees(1.0)}))


@pytest.mark.parametrize("name", ["07_fast_rotation_B", "16_fast_translation_B"])
def test_rough_real_motion_raises_no_false_alarm_and_hides_no_fault(shared, written, name):
    rows = np.genfromtxt(
        shared / "data" / "imu" / f"broad_{name}.csv",
        delimiter=",",
        skip_header=9000,
        max_rows=3000,
    )
    rows = rows[np.isfinite(rows).all(axis=1)]
    time, gyro, force = rows[:, 0], rows[:, 1:4], rows[:, 4:7]
    assert [n for n in read_log(written(HEADER, time, gyro, force)).notes if "gap" not in n] == []
    log, _ = read_as_advised(written(BARE, time * 1e3, np.degrees(gyro), force / G))
    assert np.c_[log.gyro, log.specific_force] == pytest.approx(rows[:, 1:7], abs=1e-6)
    gravity = Rotation.from_quat(np.roll(rows[:, 10:], -1, axis=1)).inv().apply((0, 0, G))
    assert read_log(written(HEADER, time, gyro, force - gravity)).specific_force is None
