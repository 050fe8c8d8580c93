"""`polhode` and `transfer` on random bodies, each given time in proportion to its authority.

The frames run from flat to nearly as thick as wide, with equal or unequal moments in the plane.
Slider mass, stroke, rest, speed and its kind of limit vary too, and mass, size and spin each vary
over a factor of 10,000.
"""

import argparse
import math

import numpy as np
from _transfer import LAWS, seconds, verdict

from flatdisk.control.axes import AXES
from flatdisk.control.steering.hold import hold_for, never_stable
from flatdisk.control.steering.task import moment_between
from flatdisk.mechanics.body import greatest_inertia, rest_inertia
from flatdisk.scenario.loading import changed, load_scenario
from flatdisk.scenario.settings import control_settings
from flatdisk.simulation.campaign.batch import fly_rows
from flatdisk.simulation.campaign.plan import plan_campaign

ALLOWED = 120.0  # s on the disk of the `transfer` scenario
DISK = load_scenario("transfer")


def time_scale(scenario):
    """In s: to change the inertia by its own size, if each stroke has to wait for one turn."""
    body, limits, axis, *_ = control_settings(scenario)
    stroke = moment_between(body, body.stroke_min, body.stroke_max)
    crossing = max(
        math.sqrt(2.0) * stroke / limits.inertia_rate,
        (body.stroke_max - body.stroke_min) / limits.slider_speed,
    )
    inertia = max(greatest_inertia(body)[1:])
    turn = math.tau * inertia / np.linalg.norm(np.multiply(rest_inertia(body), scenario.start.rate))
    return inertia / min(stroke, hold_for(body, axis).margin) * (crossing + turn)


def random_body(random):
    """A scenario whose law is `hold`. The sliders may be unable to make its target stable."""

    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    mass, size, pace = between(0.01, 100.0), between(0.01, 100.0), between(0.01, 100.0)
    uneven = random.choice([0.0, random.uniform(-0.15, 0.15)])
    frame = 2.5 * np.array([random.uniform(1.1, 2.0), 1.0 + uneven, 1.0 - uneven])
    slider, inner = between(0.08, 4.0), random.choice([0.0, random.uniform(0.0, 0.5)])
    crossing, limited = between(0.15, 3.0) / pace, random.choice(["rate", "speed", "both"])
    rate = math.sqrt(8.0) * mass * size**2 * slider * (1.0 - inner**2) / crossing
    changes = {
        "body.frame_inertia": mass * size**2 * frame,
        "body.slider_mass": mass * slider,
        "body.stroke": [size * inner, size],
        "body.rest": size * random.choice([inner, random.uniform(inner, 1.0)]),
        "control.max_inertia_rate": math.inf if limited == "speed" else rate,
        "servo.max_speed": math.inf if limited == "rate" else size * (1.0 - inner) / crossing,
        "start.rate": [0.0, pace * between(4.0, 25.0), 0.0],  # the campaign draws its direction
        "control.period": 0.005 / pace,
        "plant.substeps": 2,
        "control.axis": random.choice(list(AXES)),
        "control.law": "hold",
        "duration": 1.0 / pace,
        "seed": random.integers(2**31),
    }
    return changed(DISK, {name: np.asarray(value).tolist() for name, value in changes.items()})


def share_used(scenario, law):
    """The settling time, over the time allowed."""
    allowed = ALLOWED * time_scale(scenario) / time_scale(DISK)
    plan = plan_campaign(changed(scenario, {"control.law": law, "duration": allowed}), 1)
    return seconds(fly_rows(plan, plan.rows)[0].settling_time) / allowed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    runs, random = parser.parse_args().runs, np.random.default_rng(0)
    drawn = [random_body(random) for _ in range(runs)]
    bodies = [scenario for scenario in drawn if not never_stable(control_settings(scenario))]
    print(f"{runs - len(bodies)} of {runs} bodies are refused: their target is never stable")
    for law in LAWS:
        shares = np.array([share_used(scenario, law) for scenario in bodies])
        settled = np.isfinite(shares).sum()
        print(
            f"{law}: {settled} of {len(bodies)} settle in time (target all)  "
            f"{verdict(settled == len(bodies))}\n  share of the time allowed: "
            f"median {np.median(shares):.2f}, worst {shares.max():.2f}"
        )


if __name__ == "__main__":
    main()
