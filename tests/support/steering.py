"""Flights of `polhode` and `transfer`, from the disk of the `transfer` scenario."""

import math

import numpy as np

from flatdisk.mechanics.vectors import vector
from flatdisk.scenario.loading import load_scenario
from flatdisk.scenario.settings import control_settings
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time

NEAR_Y = [0.03085, 9.99962, 0.06171]
TUMBLE = [2.0, -7.0, 5.0]


def near_x(azimuth_deg):
    """The rate at which a momentum of 25 is 0.5° off +x."""
    tilt, azimuth = math.radians(0.5), math.radians(azimuth_deg)
    across = 10.0 * math.sin(tilt)
    return [5.0 * math.cos(tilt), across * math.cos(azimuth), across * math.sin(azimuth)]


def scenario_for(law, rate, axis, duration, changes=None):
    aim = {"control.law": law, "start.rate": rate, "control.axis": axis, "duration": duration}
    return load_scenario("transfer", aim | (changes or {}))


def fly(law, rate, axis, duration, changes=None):
    return simulate(scenario_for(law, rate, axis, duration, changes))


def settled_from(run, within_deg=1.0):
    time = settling_time(run, within_deg)
    return math.inf if time is None else time


def settings_for(axis, changes=None):
    return control_settings(scenario_for("hold", TUMBLE, axis, 1.0, changes))


def directions(count, seed=0):
    """Random unit vectors."""
    drawn = np.random.default_rng(seed).normal(size=(count, 3))
    return [vector(row / np.linalg.norm(row)) for row in drawn]
