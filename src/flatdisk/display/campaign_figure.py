"""A campaign's cases in one figure: when runs arrive, where they end, and how many succeed."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from flatdisk.display import style
from flatdisk.errors import InputError
from flatdisk.simulation.campaign.summary import CampaignSummary
from flatdisk.simulation.campaign.tally import CONFIDENCE, Tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")

_POINTS = 400  # on a curve, however many runs there are
_LEAST_ANGLE = 1e-6  # degrees, where the logarithmic axis ends
_MOST_NAMED = 21  # cases in the legend
_LANDING_TITLES = {
    "landing_wobble": ("Wobble at landing", "at most (°)"),
    "landing_lean": ("Lean at landing", "at most (°)"),
    "off_line": ("Off the line in the end", "at most (m)"),
}
_DASHES = ("-", "--", ":")


def check_figure_name(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"cannot write {path}: a figure's name ends in {', '.join(FORMATS)}")


def write_campaign_figure(path: Path, summary: CampaignSummary) -> None:
    with style.plotting(*figure_size(summary)) as figure:
        draw_campaign(figure, summary)
        figure.savefig(path, dpi=110)


def figure_size(summary: CampaignSummary) -> tuple[float, float]:
    """In inches. Throws have a second row, for their landings."""
    return 11.0, 7.0 if summary.landing_table() else 4.0


def draw_campaign(figure: "Figure", summary: CampaignSummary) -> None:
    rows = figure.subplots(2 if summary.landing_table() else 1, 3, sharey=True, squeeze=False)
    (times, angles, rates), landings = (
        rows[0],
        dict(zip(_LANDING_TITLES, rows[1:].flat, strict=False)),
    )
    latest = max(max(tally.times, default=0.0) for tally in summary.tallies.values())
    colours = style.SERIES_COLOURS
    for index, (case, tally) in enumerate(summary.tallies.items()):
        look = {
            "color": colours[index % len(colours)],
            "linestyle": _DASHES[index // len(colours) % 3],
        }
        _cumulative(times, tally.times, tally.runs, 1.05 * latest, label=style.plain(case), **look)
        _cumulative(angles, np.maximum(tally.angles, _LEAST_ANGLE), tally.runs, 0.0, **look)
        draw_rates(rates, {index + 1: tally}, color=look["color"])
        for name, values in tally.landings.items():
            _cumulative(landings[name], np.maximum(values, _LEAST_ANGLE), tally.runs, 0.0, **look)
    for name, axes in landings.items():
        axes.set(title=_LANDING_TITLES[name][0], xlabel=_LANDING_TITLES[name][1])
        if any(tally.landings.get(name) for tally in summary.tallies.values()):
            axes.set_xscale("log")
        else:
            axes.set(xlabel="", xticks=[])
            words = "not rolled: that needs plant.engine mujoco"
            axes.text(0.5, 0.5, words, ha="center", color="0.4", transform=axes.transAxes)
    within = summary.rules.within_deg
    angles.axvline(within, color="0.4", linewidth=0.8)
    if summary.rules.by <= 1.05 * latest:
        times.axvline(summary.rules.by, color="0.4", linewidth=0.8)
    for row in rows:
        row[0].set_ylabel("share of runs (%)")
    times.set(title=f"Within {within:g}° to stay", xlabel="time (s)")
    times.set(xlim=(0.0, None), ylim=(-3.0, 103.0))
    angles.set(title="Final angle", xlabel="at most (°)", xscale="log")
    rates.set(title=f"Success, with its {CONFIDENCE:.0%} interval", xlabel="case")
    count = len(summary.tallies)
    rates.set(xlim=(0.4, count + 0.6), xticks=range(1, count + 1, math.ceil(count / 12)))
    if count <= _MOST_NAMED:
        lines = times.lines[:count]
        names = [f"{number}: {line.get_label()}" for number, line in enumerate(lines, 1)]
        figure.legend(lines, names, loc="outside lower center", ncols=3)


def draw_rates(axes: "Axes", tallies: Mapping[Any, Tally], **look: Any) -> None:
    """Success rates in percent with their intervals, each above its key."""
    rates = np.array([tally.success_rate for tally in tallies.values()])
    errors = np.abs(np.transpose([tally.interval for tally in tallies.values()]) - rates)
    axes.errorbar(list(tallies), 100 * rates, 100 * errors, marker="o", ms=4, capsize=2, **look)


def _cumulative(axes: "Axes", values: Any, runs: int, until: float, **look: Any) -> None:
    ordered = np.sort(values)
    ranks = np.unique(np.linspace(1, len(ordered), min(len(ordered), _POINTS)).astype(int))
    steps = ordered[ranks - 1].tolist() or [until or math.nan]
    shares = (100 * ranks / runs).tolist() or [0.0]
    start = 0.0 if until else steps[0]
    axes.step(
        [start, *steps, max(until, steps[-1])], [0, *shares, shares[-1]], where="post", **look
    )
