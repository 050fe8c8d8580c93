"""How fast `flatdisk campaign throw` flies to the touch-down on one core, in MuJoCo steps.

Each figure is CPU time, and includes drawing, checking and judging the runs.
"""

import argparse
import statistics
from functools import partial

from _baselines import cpu_seconds, mujoco_stepper, verdict

import flatdisk
from flatdisk.simulation.campaign.draws import draw_trials
from flatdisk.simulation.campaign.plan import plan_campaign
from flatdisk.simulation.campaign.session import run_campaign

ROUNDS, STEPS = 3, 50_000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    runs = parser.parse_args().runs
    step = mujoco_stepper(flatdisk.load("alignment"))
    for law in ("hold", "transfer"):
        scenario = flatdisk.load("throw", {"control.law": law})
        run_campaign(plan_campaign(scenario, 1))  # loads the machine code
        campaign, rounds = plan_campaign(scenario, runs // ROUNDS), []
        for _ in range(ROUNDS):
            throw = cpu_seconds(partial(run_campaign, campaign)) / campaign.runs
            rounds.append((throw, throw * STEPS / cpu_seconds(partial(step, STEPS))))
        seconds, steps = map(statistics.median, zip(*rounds, strict=True))
        print(f"{law}: {1e3 * seconds:.2f} ms a throw")
        print(
            f"  10,000 throws are {steps / 100:.2f} million steps", verdict(steps / 100, 4, False)
        )
    drawing = cpu_seconds(partial(draw_trials, campaign.cases[0], range(500))) / 500
    print(f"drawing and checking a run takes {1e3 * drawing:.2f} ms of that")


if __name__ == "__main__":
    main()
