"""Named manoeuvres on the `transfer` scenario, and the cost of one update.

`--figure` redraws docs/images/comparison.png.
"""

import argparse
import math
import time

import numpy as np
from _comparison import draw_comparison
from _transfer import LAWS, NEAR_Y, seconds, verdict

from flatdisk._jit.lanes import write
from flatdisk.control.law import Sensed, control_block
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import vector
from flatdisk.scenario.loading import load_scenario
from flatdisk.scenario.settings import control_settings, scenario_law
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time

TILT = math.radians(0.5)
NEAR_X = [
    [5.0 * math.cos(TILT), 10.0 * math.sin(TILT) * math.cos(a), 10.0 * math.sin(TILT) * math.sin(a)]
    for a in np.radians(range(0, 180, 5)).tolist()
]
MANOEUVRES = [  # name, starts of which the worst counts, target, time allowed to `transfer` in s
    ("(1e-5, 10, 0) to +x", [[1e-5, 10.0, 0.0]], "+x", 29.5),
    ("(10, 4, 1) to +x", [[10.0, 4.0, 1.0]], "+x", 14.5),
    ("0.5° off +x to -x", NEAR_X, "-x", 53.0),
    ("+y to +z", [NEAR_Y], "+z", 8.4),
    ("+y to -y", [NEAR_Y], "-y", 13.2),
    ("0.5° off +x to +y", NEAR_X, "+y", 40.0),
]


def scenario_for(law, rate, axis):
    return load_scenario("transfer", {"control.law": law, "start.rate": rate, "control.axis": axis})


def worst_time(law, starts, axis):
    return max(seconds(settling_time(simulate(scenario_for(law, rate, axis)))) for rate in starts)


def update_costs(scenario):
    """The CPU time in s of each update before settling, called as the controller node calls it."""
    run, law, block = simulate(scenario), scenario_law(scenario), control_block()
    write(block, 0, control_settings(scenario))
    memory, costs = np.zeros((1, law.memory)), []
    law.update(block, memory, 0)
    for row in np.flatnonzero(run.time <= settling_time(run)):
        sensed = Sensed(run.time[row], vector(run.rate[row]), Pair(*run.sliders[row]))
        start = time.thread_time()
        write(block, 0, sensed)
        law.update(block, memory, 1)
        costs.append(time.thread_time() - start)
    return np.array(costs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", action="store_true")
    if parser.parse_args().figure:
        draw_comparison()
        return

    print(f"{'time to stay within 1°, in s':28} {'polhode':>8} {'transfer':>9} {'target':>7}")
    for name, starts, axis, target in MANOEUVRES:
        slow, fast = (worst_time(law, starts, axis) for law in LAWS)
        print(f"{name:28} {slow:8.1f} {fast:9.1f} {target:7.1f}  {verdict(fast <= target)}")
    angle = simulate(load_scenario("transfer")).angle_deg[-1]
    print(f"the first, at 60 s: {angle:.4f}° (target 0.05°)  {verdict(angle <= 0.05)}")

    for law in LAWS:
        scenario = scenario_for(law, NEAR_Y, "+z")  # short, so that solving the table weighs most
        shares = update_costs(scenario) / scenario.period
        p99 = np.quantile(shares, 0.99)
        print(
            f"one update of {law}, in periods: median {np.median(shares):.4f}, "
            f"worst {shares.max():.3f}, p99 {p99:.3f} (target 0.5)  {verdict(p99 < 0.5)}"
        )


if __name__ == "__main__":
    main()
