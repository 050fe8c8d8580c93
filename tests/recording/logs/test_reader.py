import gzip
import re

import numpy as np
import pytest
from support.logs import FORCE, GYRO, HEADER, TIME, is_the_recording, table

from flatdisk.errors import InputError
from flatdisk.recording.logs import Hints, read_log
from flatdisk.recording.logs.log import MAX_BYTES

G, DEGREES, BARE = 9.80665, np.degrees(GYRO), "t,gx,gy,gz,ax,ay,az"
CLEAN = table()
LINES = CLEAN.splitlines(keepends=True)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def run(content, name="log.csv", **hints):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(path, Hints(**hints))

    return run


def named(gyro, accel, time):
    return ",".join([time, *map(gyro.format, "xyz"), *map(accel.format, "xyz")])


def clock(pattern):
    """Starting half a second before midnight."""
    stamps = (f"23:59:59.{50 + k}0" if k < 50 else f"00:00:00.{k - 50:02}0" for k in range(100))
    rows = zip(stamps, LINES[1:], strict=True)
    body = "".join(pattern(stamp) + line[line.index(",") :] for stamp, line in rows)
    return LINES[0].replace("t (s)", "time") + body


SPELLINGS = {
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "bars": CLEAN.replace(",", " | "),
    "decimal comma": EUROPEAN,
    "decimal comma and tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal comma": re.sub(r"[^;\n]+", r'"\g<0>"', EUROPEAN).replace(";", ","),
    "typeset minus": EUROPEAN.replace("-", "−"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": table(named("ω{} [°/s]", "a{} [m/s²]", "t [µs]"), (TIME * 1e6, DEGREES, FORCE))
    .replace("ω", "w")
    .encode("cp1252"),
    "title and blank rows": "Run 3, 2024, 10, 12\n\n" + CLEAN.replace("\n", "\n\n", 5),
    "excel's separator line": "sep=;\n" + EUROPEAN,
    "commented header": "# made by a logger\n# " + CLEAN,
    "no last line break": CLEAN.rstrip(),
    "row of units": table(f"{BARE}\nms,dps,dps,dps,g,g,g", (TIME * 1e3, DEGREES, FORCE / G)),
    "row of dashes": table(f"{HEADER}\n-,-,-,-,-,-,-"),
    "another order": table(
        "acc_z_mps2,acc_y_mps2,acc_x_mps2,temp,gyr_z_dps,gyr_y_dps,gyr_x_dps,time_ms",
        (FORCE[:, ::-1], TIME + 20, DEGREES[:, ::-1], TIME * 1e3),
    ),
    "newest first": LINES[0] + "".join(LINES[:0:-1]),
    "time of day": clock(str),
    "physics toolbox's clock": clock(lambda stamp: stamp.replace(".", ":")),
    "iso date": clock(lambda stamp: f"2024-05-0{2 - stamp.startswith('23')}T{stamp}Z"),
    "unix time": table(HEADER.replace("t (s)", "stamp"), (1.7e12 + TIME * 1e3, GYRO, FORCE)),
    "x-imu3": table(
        named("Gyroscope {} (deg/s)", "Accelerometer {} (g)", "Timestamp (us)"),
        (TIME * 1e6, DEGREES, FORCE / G),
    ),
    "physics toolbox": table(
        named("w{}", "gF{}", "\ntime") + ",ax,ay,az", (TIME, GYRO, FORCE / G, 0 * FORCE)
    ),
    "physics toolbox in capitals": table(
        named("W{}", "GF{}", "TIME").upper(), (TIME, GYRO, FORCE / G)
    ),
    "ros topic": table(
        named("field.angular_velocity.{}", "field.linear_acceleration.{}", "%time"),
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_samples(read, spelling):
    assert is_the_recording(read(SPELLINGS[spelling]))


def test_a_clean_log_has_no_notes(read):
    assert read(CLEAN).notes == []


def test_two_samples_are_enough(read):
    assert read("".join(LINES[:3])).specific_force == pytest.approx(FORCE[:2])


def test_a_gzip_file_is_unpacked(read):
    assert is_the_recording(read(gzip.compress(CLEAN.encode()), "log.csv.gz"))


def test_flags_stand_in_for_a_header_and_for_time(read):
    text = table("", (DEGREES / 0.061, FORCE / G))
    hints = {"gyro_unit": "0.061 deg/s", "accel_unit": "g", "sample_rate": 100.0}
    assert is_the_recording(read(text, columns="gx,gy,gz,ax,ay,az", **hints))


def test_si_is_assumed_where_it_fits_and_a_note_says_so(read):
    log = read(table(BARE))
    assert is_the_recording(log)
    assert all(unit in log.notes[0] for unit in ("assumed", "s for time", "rad/s", "m/s²"))


@pytest.mark.parametrize(
    ("lines", "note", "samples"),
    [
        (LINES[:30] + LINES[50:], "1 gap, the longest of 0.21 s at 0.280 s", 80),
        (LINES[:31] + LINES[30:], "1 repeated time stamp, the first at 0.290 s", 101),
        ([*LINES[:-1], LINES[-1][:30]], "the last line, 101, is cut off", 99),
        ([*LINES[:-1], LINES[-1][:-4]], "the last line, 101, is cut off", 99),
        ([*LINES[:-1], "\0" * 40], None, 99),
        (LINES + LINES[1:], "time jumps back 1 time", 200),
        ([*LINES[:9], LINES[10], LINES[9], *LINES[11:]], "sorted 1 row", 100),
        ([LINES[0], "#DIV/0!" + LINES[1][11:], *LINES[2:]], "first at line 2: '#DIV/0!", 99),
        ([*LINES[:50], "0.49,nan,1,1,0,0,9.8\n", *LINES[51:]], "skipped 1 row", 99),
    ],
)
def test_damage_is_reported_and_the_rest_is_read(read, lines, note, samples):
    log = read("".join(lines))
    assert len(log.time) == samples
    assert note in "\n".join(log.notes) if note else not log.notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no table of numbers"),
        (LINES[0], "no table of numbers"),
        (np.random.default_rng(0).bytes(5000), "no table of numbers"),
        ("".join(LINES[:2]), "fewer than two"),
        ("".join(LINES[1:]), "--columns"),
        (re.sub(r"(?m)^[\d.]+", r"\g<0>e-315", CLEAN), "never advances"),
        (CLEAN.replace("gz (rad/s)", "volts"), "no gyro"),
        (CLEAN.replace("rad/s", "furlongs"), "'furlongs', is not known"),
        (CLEAN.replace("t (s)", "Packet number"), "--sample-rate"),
        (CLEAN.replace(".", ","), "export it with semicolons"),
    ],
    ids=range(10),
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 2 GiB"):
        read_log(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("name", "time", "gyro", "factor", "separator", "skip"),
    [
        ("phyphox_gyro_comma", 0, [1, 2, 3], 1.0, ",", 1),
        ("phyphox_xyz_semicolon", 0, [1, 2, 3], 1.0, ";", 1),
        ("physicstoolbox_multi", 0, [7, 8, 9], 1.0, ",", 2),
        ("sensorlogger_Gyroscope", 1, [4, 3, 2], 1.0, ",", 1),
        ("xio_fusion_sensor_data", 0, [1, 2, 3], np.pi / 180, ",", 1),
    ],
)
def test_real_exports_are_read_without_flags(shared, name, time, gyro, factor, separator, skip):
    path = shared / "data" / "exports" / f"{name}.csv"
    log, cells = read_log(path), np.genfromtxt(path, delimiter=separator, skip_header=skip)
    assert log.time == pytest.approx(cells[:, time])
    assert log.gyro == pytest.approx(factor * cells[:, gyro])
    if name.startswith(("physics", "xio")):
        assert np.median(np.linalg.norm(log.specific_force, axis=1)) == pytest.approx(G, abs=0.2)


def test_a_real_log_in_unlabelled_degrees_asks_for_both_flags_at_once(shared):
    with pytest.raises(InputError, match=r"--accel-unit g.*--gyro-unit deg/s"):
        read_log(shared / "data" / "tumble" / "frisbee_clipped_gyro.csv")
