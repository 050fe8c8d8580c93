"""Everything that `flatdisk doctor` checks: the installation, and then a scenario's devices."""

import importlib.util
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from flatdisk import paths
from flatdisk.hardware import devices
from flatdisk.hardware.bench import Bench
from flatdisk.hardware.findings import Finding
from flatdisk.hardware.imu_checks import check_imu
from flatdisk.hardware.servo_checks import check_servos
from flatdisk.hardware.witmotion import GRAVITY
from flatdisk.mechanics.vectors import Vector, conjugate, rotate
from flatdisk.recording.replayed_log import replayed_log
from flatdisk.scenario import settings
from flatdisk.scenario.schema import Scenario
from flatdisk.stack.network import dds_environment

_EXTRAS = {  # a module of each, and what it is for
    "bags": ("rosbags", "reading and writing bags"),
    "cluster": ("distributed", "campaigns on several machines"),
    "hardware": ("serial", "serial devices"),
    "mujoco": ("mujoco", "the MuJoCo engine"),
    "plots": ("matplotlib", "reports"),
    "view": ("viser", "the live view"),
}
_START_A_NODE = (
    "import diagnostic_msgs.msg, nav_msgs.msg, sensor_msgs.msg\n"
    "from flatdisk.nodes.remote import remote\n"
    "with remote(lambda status: None): pass"
)
_PATIENCE = 60.0  # s


def check_installation(scenario: Scenario) -> Iterator[Finding]:
    python = ".".join(map(str, sys.version_info[:3]))
    yield Finding("ok", "flatdisk", f"on Python {python}, with its files in {paths.share()}")
    yield _check_ros()
    needed = {"hardware": scenario.hardware.enabled, "mujoco": scenario.plant.engine == "mujoco"}
    present = [extra for extra, (module, _) in _EXTRAS.items() if importlib.util.find_spec(module)]
    yield Finding("ok", "extras", ", ".join(present) or "none")
    for extra, (_, purpose) in _EXTRAS.items():
        if extra not in present:
            text = f"{extra} is missing, for {purpose}"
            yield Finding("FAIL" if needed.get(extra) else "note", "extras", text, _install(extra))


def check_devices(scenario: Scenario) -> Iterator[Finding]:
    hardware = scenario.hardware
    if hardware.imu.replay:
        log = replayed_log(scenario)
        yield Finding("ok", "IMU", f"a log of {len(log.time)} samples at {1 / log.period:.0f} Hz")
    elif hardware.imu.port:
        yield from check_imu(devices.imu_settings(scenario), settings.mounting(scenario))
    else:
        yield Finding("note", "IMU", "not checked: another driver is to publish imu/data_raw")
    if hardware.servos.port:
        yield from check_servos(devices.servo_settings(scenario))


def check_emulated_devices(scenario: Scenario) -> Iterator[Finding]:
    """The same checks, on emulators of a wheel that lies with +x up."""
    with tempfile.TemporaryDirectory(prefix="flatdisk-") as folder:
        scenario = devices.on_emulators(scenario, Path(folder))
        imu, servos = devices.imu_settings(scenario), devices.servo_settings(scenario)
        up = rotate(conjugate(settings.mounting(scenario)), Vector(GRAVITY, 0.0, 0.0))
        with Bench(imu, servos, scenario.body.rest).lying_still(up):
            yield from check_devices(scenario)


def _install(extra: str) -> str:
    return f"run pip install '.[{extra}]' in the flatdisk checkout"


def _check_ros() -> Finding:
    """In a process of its own, since a broken ROS may crash or hang."""
    if not importlib.util.find_spec("rclpy"):
        fix = f"source a ROS 2 workspace, or on Linux x86_64 {_install('ros')}"
        return Finding("FAIL", "ROS 2", "rclpy is missing, and flatdisk run needs it", fix)
    network = "on this machine only" if dds_environment() else "open to the network"
    fix = "check ROS_DOMAIN_ID and RMW_IMPLEMENTATION, or install ROS again"
    try:
        command = [sys.executable, "-c", _START_A_NODE]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        return Finding("FAIL", "ROS 2", f"a node does not start in {_PATIENCE:g} s", fix)
    if done.returncode:
        cause = (done.stderr.strip().splitlines() or ["it crashes"])[-1]
        return Finding("FAIL", "ROS 2", f"a node does not start: {cause}", fix)
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    return Finding("ok", "ROS 2", f"a node starts in domain {domain}, {network}")
