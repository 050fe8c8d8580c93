import shutil
from pathlib import Path

import pytest
from support.logs import FORCE, GYRO, TIME, is_the_recording, table

from flatdisk.errors import InputError
from flatdisk.recording.logs import read_log


def phyphox(name, unit, values):
    header = ",".join(['"Time (s)"', *(f'"{name} {axis} ({unit})"' for axis in "xyz")])
    return table(header, (TIME, values))


def sensor_logger(platform, standardised, sign, **more):
    sensors = {
        "Gyroscope": GYRO,
        "Accelerometer": sign * 0.1 * FORCE,
        "Gravity": sign * 0.9 * FORCE,
    }
    sensors |= {"GyroscopeUncalibrated": GYRO + 1, "AccelerometerUncalibrated": FORCE / 9.8, **more}
    header, stamps = "time,seconds_elapsed,z,y,x", 1.7e18 + TIME * 1e9
    files = {
        f"{name}.csv": table(header, (stamps, TIME, v[:, ::-1])) for name, v in sensors.items()
    }
    facts = f"version,platform,standardisation\n3,{platform},{standardised}\n"
    return files | {"Metadata.csv": facts, "Annotation.csv": ""}


EXPORTS = {
    "phyphox": {
        "Gyroscope.csv": phyphox("Gyroscope", "rad/s", GYRO),
        "Accelerometer.csv": phyphox("Acceleration", "m/s^2", FORCE),
        "Linear Accelerometer.csv": phyphox("Linear Acceleration", "m/s^2", 0 * FORCE),
        "meta/time.csv": '"event","experiment time"\n"START",0\n',
    },
    "sensor logger on android": sensor_logger("android", "false", 1, TotalAcceleration=FORCE),
    "sensor logger on ios": sensor_logger("ios", "false", -1, WatchGyroscope=-GYRO),
    "sensor logger on ios, standardised": sensor_logger("ios", "true", 1),
    "x-io": {"device/Inertial.csv": table(), "device/HighGAccelerometer.csv": "", "a.json": "{}"},
}


def unpacked(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize("zipped", [False, True], ids=["folder", "zip"])
@pytest.mark.parametrize("app", EXPORTS)
def test_an_export_gives_the_gyro_and_the_whole_specific_force(tmp_path, app, zipped):
    path = unpacked(tmp_path / "export", EXPORTS[app])
    if zipped:
        path = Path(shutil.make_archive(path, "zip", path))
    assert is_the_recording(read_log(path))


def test_an_accelerometer_on_its_own_clock_is_interpolated(tmp_path):
    ramp = table("Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)", (2 * TIME, 2 * TIME, TIME, TIME + 9))
    log = read_log(unpacked(tmp_path, EXPORTS["phyphox"] | {"Accelerometer.csv": ramp}))
    assert log.specific_force[:, 0] == pytest.approx(TIME)


def test_an_empty_accelerometer_file_is_left_out_with_a_note(tmp_path):
    log = read_log(unpacked(tmp_path, EXPORTS["phyphox"] | {"Accelerometer.csv": ""}))
    assert is_the_recording(log, accelerometer=False)
    assert "left out" in log.notes[0]


def test_two_devices_are_not_chosen_between(tmp_path):
    with pytest.raises(InputError, match=r"both .*red/sensors.csv and .*white/sensors.csv"):
        read_log(unpacked(tmp_path, {"red/sensors.csv": table(), "white/sensors.csv": table()}))
