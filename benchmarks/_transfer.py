"""What the benchmarks of `polhode` and `transfer` share."""

import math

import numpy as np

from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.campaign.batch import fly_rows
from flatdisk.simulation.campaign.plan import plan_campaign

LAWS = ("polhode", "transfer")
NEAR_Y = [0.03085, 9.99962, 0.06171]  # rad/s, 0.5° off +y
ANY_TARGET = {"campaign.draw.control.axis": "choice(+x, -x, +y, -y, +z, -z)"}


def campaign(name, changes, runs):
    """The rows of `flatdisk campaign`, flown in this process."""
    plan = plan_campaign(load_scenario(name, changes), runs)
    return fly_rows(plan, plan.rows)


def seconds(time):
    """A settling time as a number: infinite for a run that never settled."""
    return math.inf if time is None else time


def spread(times):
    times = [seconds(time) for time in times]
    return f"median {np.median(times):.1f} s, worst {max(times):.1f} s"


def verdict(met):
    return "met" if met else "MISSED"
