"""The same scenarios on the built-in plant, on MuJoCo, and on DART with the Gazebo world."""

import sys
import tempfile
from pathlib import Path

from flatdisk.scenario.loading import changed, load_scenario
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.dart import drift, fly
from support.two_plants import ON_MUJOCO, degrees_apart


def main():
    for name in ("combination", "transfer", "wheel"):
        scenario = load_scenario(name, {"duration": 60.0})
        apart = degrees_apart(changed(scenario, {"duration": 10.0}))
        print(f"{name}: replayed on MuJoCo for 10 s, {apart:.1g}° apart (target: 0.1°)")
        with tempfile.TemporaryDirectory() as folder:
            runs = {
                "built-in": simulate(scenario),
                "MuJoCo": simulate(changed(scenario, ON_MUJOCO)),
                "DART": fly(scenario, Path(folder))[0],
            }
        for engine, run in runs.items():
            settled = settling_time(run)
            verdict = "never settles" if settled is None else f"settles in {settled:.1f} s"
            print(f"  {engine:8}  {verdict}, |L| drifts by {drift(run):.1e}", flush=True)


if __name__ == "__main__":
    main()
