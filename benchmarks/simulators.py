"""The same scenarios on the built-in plant and on MuJoCo."""

import sys
from pathlib import Path

import numpy as np

from flatdisk.scenario.loading import changed, load_scenario
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.two_plants import ON_MUJOCO, degrees_apart


def main():
    for name in ("combination", "transfer", "wheel"):
        scenario = load_scenario(name, {"duration": 60.0})
        apart = degrees_apart(changed(scenario, {"duration": 10.0}))
        print(f"{name}: replayed on MuJoCo for 10 s, {apart:.1g}° apart")
        runs = {"built-in": simulate(scenario), "MuJoCo": simulate(changed(scenario, ON_MUJOCO))}
        for engine, run in runs.items():
            settled = settling_time(run)
            verdict = "never settles" if settled is None else f"settles in {settled:.1f} s"
            size = np.linalg.norm(run.momentum, axis=1)
            drift = np.abs(size / size[0] - 1).max()
            print(f"  {engine:8}  {verdict}, |L| drifts by {drift:.1e}", flush=True)


if __name__ == "__main__":
    main()
