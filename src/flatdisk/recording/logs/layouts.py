"""What known loggers leave unsaid in their headers. Everything else follows from general rules."""

import re

# A mark in the lines above the numbers; the columns that it speaks of; and their unit.
_UNITS = (
    # PX4, as ulog2csv writes it
    (r"gyro_rad\[0\]|timestamp_sample", r"timestamp(_sample)?", "us"),
    (r"gyro_rad\[0\]", r"gyro_rad\[\d\]", "rad/s"),
    # Betaflight's blackbox
    (r"loopIteration", r"time", "us"),
    # ArduPilot
    (r"TimeUS.*GyrX", r"Gyr[XYZ]", "rad/s"),
    (r"TimeUS.*GyrX", r"Acc[XYZ]", "m/s2"),
    # Xsens MT Manager. The DOT app has the same names in other units, and no // lines.
    (r"^//.*SampleTimeFine", r"SampleTimeFine", "0.1 ms"),
    (r"^//.*Counter.*Gyr_X", r"Gyr_[XYZ]", "rad/s"),
    (r"^//.*Counter.*Acc_X", r"Acc_[XYZ]", "m/s2"),
    # Gyroflow's gcsv
    (r"^tscale[,=] ?([\d.e-]+)", r"t", r"\1 s"),
    (r"^gscale[,=] ?([\d.e-]+)", r"g[xyz]", r"\1 rad/s"),
    (r"^ascale[,=] ?([\d.e-]+)", r"a[xyz]", r"\1 g"),
    # Physics Toolbox
    (r"g[ _-]?f(orce)?[ _]?x", r"g[ _-]?f(orce)?[ _]?[xyz]", "g"),
    # SensorLog, with the opposite sign of iOS
    (r"loggingTime|_sinceReboot", r"accelerometerAcceleration[XYZ]\(G\)", "-1 g"),
)
_RATE = re.compile(
    r"(?:(?:sampl\w*|update|output|data|log\w*)[ _]?(?:rate|freq\w*)"
    r"|^\W*(?:rate|freq\w*)|\bodr|\bfs|采样(?:频)?率)"
    r"\W{0,3}(k?hz)?\W{0,5}?(\d+(?:\.\d+)?) ?(k?hz)?",
    re.IGNORECASE | re.MULTILINE,
)
_COVARIANCE = ["-"] * 9
ROS_IMU = [
    *("sec", "nanosec", "frame_id", *"----", *_COVARIANCE),
    *("gx", "gy", "gz", *_COVARIANCE),
    *("ax", "ay", "az", *_COVARIANCE),
]
"""The columns of a sensor_msgs/Imu, which `ros2 topic echo --csv` prints without a header."""


def with_known_units(names: list[str], preamble: str) -> list[str]:
    for mark, columns, unit in _UNITS:
        if found := re.search(mark, preamble, re.IGNORECASE | re.MULTILINE | re.DOTALL):
            known = re.compile(rf"\s*(?:{columns})\s*", re.IGNORECASE).fullmatch
            names = [f"{name} ({found.expand(unit)})" if known(name) else name for name in names]
    return names


def stated_rate(preamble: str) -> float | None:
    """In Hz, from a line such as "// Update Rate: 100.0Hz"."""
    if not (found := _RATE.search(preamble)):
        return None
    return float(found[2]) * (1e3 if "k" in (found[1] or found[3] or "").lower() else 1.0) or None
