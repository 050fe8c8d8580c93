"""The cost of a control period on one core, and of starting `flatdisk simulate`.

Rivals take turns in short rounds, and a ratio is the median over the rounds, so a change in the
machine's load touches both sides alike.
"""

import gc
import resource
import subprocess
import sys
from functools import partial

import numpy as np
from _baselines import cpu_seconds, mujoco_stepper, numpy_stepper, verdict

from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.campaign.plan import plan_campaign
from flatdisk.simulation.campaign.session import run_campaign
from flatdisk.simulation.single import simulate

ROUNDS = 9
BASELINE_STEPS = 4000
HAND_VECTORISED = 3000  # times MuJoCo: a trial of one law alone, by hand and without attitude


def single(name):
    scenario = load_scenario(name)
    return partial(simulate, scenario), scenario.steps


def campaign(name, runs):
    """Drawing, placing, scoring and tallying are all in the cost."""
    plan = plan_campaign(load_scenario(name), runs)
    return partial(run_campaign, plan), runs * plan.scenario.steps


def step_costs():
    scenario = load_scenario("alignment")
    rivals = {
        "MuJoCo, RK4": (partial(mujoco_stepper(scenario), BASELINE_STEPS), BASELINE_STEPS),
        "the slides' scheme in numpy": (partial(numpy_stepper(scenario), 1000), 1000),
        "simulate alignment": single("alignment"),
        "simulate combination": single("combination"),
        "campaign alignment": campaign("alignment", 2049),
        "campaign combination": campaign("combination", 129),
    }
    for fly, _ in rivals.values():
        fly()
    gc.freeze()  # as `flatdisk campaign` does
    rounds = [[cpu_seconds(fly) / steps for fly, steps in rivals.values()] for _ in range(ROUNDS)]
    costs = dict(zip(rivals, np.transpose(rounds), strict=True))
    over_mujoco, over_numpy = (
        {name: np.median(baseline / cost) for name, cost in costs.items()}
        for baseline in list(costs.values())[:2]
    )
    targets = {"simulate alignment": 30, "simulate combination": 30, "campaign alignment": 500}
    print(f"{'one step':30}{'ns':>9}{'times MuJoCo':>14}{'times numpy':>13}")
    for name, cost in costs.items():
        figures = f"{np.median(cost) * 1e9:9.1f}{over_mujoco[name]:14.1f}{over_numpy[name]:13.1f}"
        judged = verdict(over_mujoco[name], targets[name]) if name in targets else ""
        print(f"{name:30}{figures}  {judged}")
    behind = HAND_VECTORISED / over_mujoco["campaign alignment"]
    print(f"a hand-vectorised trial ({HAND_VECTORISED} times MuJoCo) is {behind:.1f} times as fast")


def child_seconds(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def start_up():
    commands = ("-c", "import numpy, scipy, numba"), ("-m", "flatdisk", "simulate")
    imports, flight = np.transpose([[child_seconds(*c) for c in commands] for _ in range(5)])
    ratio = np.median(flight / imports)
    print(f"\nimport numpy, scipy, numba: {np.median(imports):.2f} s of CPU")
    print(f"a warm 60 s simulate takes {ratio:.2f} times that {verdict(ratio, 3, at_least=False)}")


if __name__ == "__main__":
    step_costs()
    start_up()
