"""What the motors' own angular momentum, which the engines leave out, does to a throw.

With rotors of momentum h the body obeys d(Iω)/dt = Iω × ω - (dh/dt + ω × h). That last term is
applied as a kick in each period. The pilot is not told of it.
"""

import argparse

import numpy as np

import flatdisk
from flatdisk.mechanics.tensor import Tensor, target_axis
from flatdisk.mechanics.vectors import Vector, add, angle_between, norm, vector
from flatdisk.simulation.campaign.draws import draw_trials
from flatdisk.simulation.campaign.plan import plan_campaign

AXLE, ON_Y, ON_Z = np.eye(3)
SHAFTS = {
    "left out": (0 * AXLE, 0 * AXLE),
    "shafts along the axle, turning alike": (AXLE, AXLE),
    "shafts along the axle, turning oppositely": (AXLE, -AXLE),
    "shafts in the wheel's plane": (ON_Z, ON_Y),
}


def land(trial, shafts):
    """The wobble in degrees just before the touch-down, and the greatest |h| / |L|."""
    scenario = trial.variant.scenario
    start = scenario.start.model_copy(update={"rate": tuple(trial.rate)})
    scenario = scenario.model_copy(update={"start": start})
    world, pilot = flatdisk.Simulator(scenario), flatdisk.Pilot(scenario)
    each = scenario.servo.motor.rotor_inertia / scenario.servo.motor.pinion * np.array(shafts)
    sample, rotors, most = world.reset(trial.seed), np.zeros(3), 0.0
    while not world.stopped:
        truth, before = world.truth, rotors
        rotors = truth.sliders.velocity @ each
        if not truth.contact:
            world.kick(before - rotors - scenario.period * np.cross(truth.rate, rotors))
            most = max(most, norm(vector(rotors)) / norm(truth.momentum))
        sample = world.step(pilot.update(*sample))
    axle = target_axis(Tensor(truth.inertia, truth.products), Vector(1.0, 0.0, 0.0))
    wobble = np.degrees(angle_between(add(truth.momentum, vector(before)), axle))
    return min(wobble, 180.0 - wobble), most


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs = parser.parse_args().runs
    trials = draw_trials(plan_campaign(flatdisk.load("throw"), runs).cases[0], range(runs))
    for name, shafts in SHAFTS.items():
        wobbles, shares = np.transpose([land(trial, shafts) for trial in trials])
        median, high = np.quantile(wobbles, [0.5, 0.95])
        print(f"{name}: wobble {median:.2f}°, 95% {high:.2f}°; |h| up to {shares.max():.1%} of |L|")


if __name__ == "__main__":
    main()
