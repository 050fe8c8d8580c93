"""Where `transfer` and `combination` break down on the wheel, as one error at a time grows.

The other errors stay as the `wheel` scenario has them. The default is a quick look. The figures
in docs/robustness.md come from `--nominal 1000 --runs 20 --figure`.
"""

import argparse
import math
from pathlib import Path
from typing import NamedTuple

from _baselines import verdict

from flatdisk.display import style
from flatdisk.display.campaign_figure import draw_rates
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.campaign.plan import plan_campaign
from flatdisk.simulation.campaign.session import run_campaign
from flatdisk.simulation.campaign.summary import CampaignSummary
from flatdisk.simulation.campaign.workers import local_workers, usable_cores

LAWS = ("transfer", "combination")
FIGURE = Path(__file__).parents[1] / "docs" / "images" / "robustness.png"
DEGREE = math.radians(1.0)


class Error(NamedTuple):
    title: str
    sizes: tuple[float, ...]  # in the title's unit, from mild to severe
    parameter: str
    unit: float  # the title's, in SI
    text: str = "{0:.4g}"  # the parameter's value for a size


ERRORS = (
    Error("gyro bias, up to (°/s)", (2, 5, 10, 20, 50), "campaign.draw.imu.bias", DEGREE,
          "uniform(-{0:.4g},{0:.4g})"),
    Error("gyro noise (°/s)", (1, 3, 6, 12, 20), "imu.noise", DEGREE),
    Error("gyro resolution (°/s)", (2, 5, 10, 20, 50), "imu.resolution", DEGREE),
    Error("gyro range (°/s)", (600, 500, 400, 300, 200), "imu.range", DEGREE),
    Error("delay (ms)", (25, 50, 100, 200, 400), "imu.delay", 1e-3),
    Error("inertia error (%)", (6, 12, 25, 50, 75), "campaign.draw.control.inertia_error", 0.01,
          "choice(-{0:.4g},{0:.4g})"),
    Error("servo speed (m/s)", (0.2, 0.1, 0.05, 0.02, 0.01), "servo.max_speed", 1.0),
    Error("servo acceleration (m/s²)", (2, 1, 0.5, 0.2, 0.1), "servo.max_acceleration", 1.0),
    Error("drag (1/s)", (0.01, 0.02, 0.05, 0.15, 0.4), "body.drag", 1.0),
    Error("spin (% of the scenario's)", (75, 50, 25, 10, 4), "campaign.draw.start.rate", 0.01,
          "direction({0:.4g},{0:.4g})"),
)  # fmt: skip


def fly(sweep, runs, workers):
    """The tally of each case, with the laws varying slowest."""
    changes = {f"campaign.sweep.{name}": ",".join(values) for name, values in sweep.items()}
    campaign = plan_campaign(load_scenario("wheel", changes), runs)
    with local_workers(campaign, workers) as crew:
        return CampaignSummary(run_campaign(campaign, crew), campaign.scenario.campaign, str)


def sweep(error, runs, workers):
    """For each law, the tally at each size of the error."""
    values = [error.text.format(size * error.unit) for size in error.sizes]
    summary = fly({"control.law": LAWS, error.parameter: values}, runs, workers)
    tallies = iter(summary.tallies.values())
    return {law: {size: next(tallies) for size in error.sizes} for law in LAWS}


def draw(results):
    with style.plotting(12.0, 5.2) as figure:
        panels = figure.subplots(2, 5, sharey=True)
        for axes, (error, by_law) in zip(panels.flat, results.items(), strict=True):
            for law, tallies in by_law.items():
                draw_rates(axes, tallies, label=law, alpha=0.85)
            axes.set(title=error.title, xscale="log", ylim=(-3.0, 103.0))
            axes.set_xticks(error.sizes, [f"{size:g}" for size in error.sizes])
            axes.minorticks_off()
            axes.xaxis.set_inverted(error.sizes[0] > error.sizes[-1])
        figure.supylabel("within 2° from 60 s on (% of runs)", fontsize="medium")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
        figure.savefig(FIGURE, dpi=90)


def outcome(tally):
    late = len(tally.times) - tally.successes
    return f"{tally.successes}+{late}" if late else str(tally.successes)


def breakdown(runs, workers):
    print(f"Successes in {runs} runs, + those that arrive late:")
    print(f"| error | sizes | {' | '.join(LAWS)} |")
    results = {}
    for error in ERRORS:
        results[error] = sweep(error, runs, workers)
        outcomes = [map(outcome, by_size.values()) for by_size in results[error].values()]
        cells = [", ".join(texts) for texts in (map(str, error.sizes), *outcomes)]
        print(f"| {error.title} | {' | '.join(cells)} |", flush=True)
    return results


def nominal(runs, workers):
    summary = fly({"control.law": LAWS}, runs, workers)
    lines = ("| " + " | ".join(line) + " |" for line in summary.table())
    print(f"\n{summary.criterion}", *lines, sep="\n")
    rate = 100 * summary.tallies["transfer"].success_rate
    print(f"transfer succeeds in {rate:.1f}% {verdict(rate, 99)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nominal", type=int, default=100, help="runs of the wheel as it is")
    parser.add_argument("--runs", type=int, default=4, help="for each law and size of error")
    parser.add_argument("--workers", type=int, default=usable_cores())
    parser.add_argument("--figure", action="store_true", help=f"redraw {FIGURE.name}")
    arguments = parser.parse_args()
    results = breakdown(arguments.runs, arguments.workers)
    if arguments.figure:
        draw(results)
    nominal(arguments.nominal, arguments.workers)


if __name__ == "__main__":
    main()
