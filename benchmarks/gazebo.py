"""Gazebo against the built-in engine: settling, a throw, the drift of |L|, and real time.

It needs `make gazebo`. Name any of `flights`, `drift` and `pace` to run only those.
"""

import re
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import psutil

import flatdisk
from flatdisk.errors import RunError
from flatdisk.mechanics.vectors import norm
from flatdisk.simulation.external_engine import ExternalEngine
from flatdisk.simulation.gazebo import server, world
from flatdisk.simulation.gazebo.adapter import GazeboAdapter
from flatdisk.simulation.gazebo.installation import find_gazebo
from flatdisk.simulation.landings import landings
from flatdisk.simulation.summary import settling_time

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.gazebo import ON_GAZEBO, drift
from support.stack import Probe
from support.stack import flatdisk as command


def flights():
    durations = {"combination": 45, "transfer": 35, "wheel": 12, "hand_built": 20, "throw": 5.8}
    for name, duration in durations.items():
        for engine in ("mujoco" if name == "throw" else "builtin", "gazebo"):
            changes = {"duration": duration, "plant.engine": engine}
            run = flatdisk.simulate(flatdisk.load(name, changes))
            if name == "throw":
                first = landings(run)[0]
                result = f"lands with {first.wobble_deg:.2f}°, ends {first.off_line:.2f} m off line"
            else:
                settled = settling_time(run) or float("nan")
                result = f"settles in {settled:.1f} s, |L| drifts by {drift(run):.1e}"
            print(f"{name} for {duration} s, {engine}: {result}", flush=True)


def with_physics(engine):
    """`write_world`, with another of Gazebo's physics engines."""

    def write(*arguments, **options):
        file = world.write_world(*arguments, **options)
        choice = f"><engine><filename>gz-physics-{engine}-plugin</filename></engine></plugin>"
        file.write_text(re.sub(r'(?<=systems::Physics")/>', choice, file.read_text()))
        return file

    return write


def passive_drift():
    for engine, substeps, corrected in (
        ("dartsim", 2, True),
        ("dartsim", 2, False),
        ("dartsim", 10, False),
        ("bullet-featherstone", 2, False),
    ):
        scenario = flatdisk.load("wheel", {"plant.substeps": substeps})
        with mock.patch.object(server, "write_world", with_physics(engine)):
            gazebo = server.Server(scenario)
        adapter = GazeboAdapter(scenario, gazebo.exchange, corrected)
        wheel = flatdisk.Simulator(scenario, ExternalEngine([adapter]))
        first, cpu = norm(wheel.truth.momentum), cpu_time([psutil.Process(gazebo.pid)])
        for _ in range(round(60.0 / scenario.period)):
            wheel.step([scenario.body.rest] * 2)
        cpu = cpu_time([psutil.Process(gazebo.pid)]) - cpu
        growth = norm(wheel.truth.momentum) / first - 1.0
        print(
            f"a passive minute, {engine}, {5 / substeps:g} ms, corrected {corrected}: |L| changes "
            f"by {100 * growth:.2g}%, {cpu / 60:.2f} s of CPU a second",
            flush=True,
        )
        gazebo.close()


def cpu_time(processes):
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def pace():
    """From the plant's diagnostics, over 20 s of `wheel` on the nodes."""
    arguments = "run", "wheel", *ON_GAZEBO, "--no-view"
    with (
        tempfile.TemporaryDirectory() as folder,
        command(Path(folder), *arguments) as running,
        Probe(watching=running) as probe,
    ):

        def at(seconds):
            while float((values := probe.status("plant").values)["time"]) < seconds:
                pass
            cpu = cpu_time(running.children())
            return float(values["time"]), time.monotonic(), cpu, int(values["late_answers"])

        flown, wall, cpu, late = (b - a for a, b in zip(at(0.5), at(20.5), strict=True))
    print(
        f"wheel on the nodes: {flown / wall:.3f} of real time, "
        f"{cpu / flown:.2f} s of CPU a second, {late} late answers in {flown:.0f} s"
    )


def main():
    try:
        print(find_gazebo().gz)
    except RunError as error:
        print(error)
        return
    parts = {"flights": flights, "drift": passive_drift, "pace": pace}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
