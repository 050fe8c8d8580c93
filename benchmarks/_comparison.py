"""Draws docs/images/comparison.png: the slides' laws and ours on the same rim-limited disk."""

from pathlib import Path

import numpy as np
from _transfer import LAWS, NEAR_Y

from flatdisk.display import style
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time

FIGURE = Path(__file__).parents[1] / "docs" / "images" / "comparison.png"
COLOURS = {
    "passive": "#b4bcc9",
    "alignment": "#8a94a6",
    "precession": "#3a4556",
    "combination": "#e08a00",
    "polhode": "#14a8c0",
    "transfer": "#0b4fb3",
}
LABEL_SHIFTS = {"x": (0.16, 0.06), "y": (0.04, -0.17), "z": (0.12, -0.32)}
TICKS = {0.1: "0.1°", 1.0: "1°", 10.0: "10°", 90.0: "90°"}


def _fly(law, duration, changes):
    return simulate(
        load_scenario("transfer", {"control.law": law, "duration": duration, **changes})
    )


def _draw_angles(axes, runs, title, polhode_width):
    axes.axhspan(0.01, 1.0, color="#eaf6ef", zorder=0)
    for law, run in runs.items():
        width = {"polhode": polhode_width, "transfer": 1.8}.get(law, 1.2)
        axes.semilogy(run.time, run.angle_deg, color=COLOURS[law], linewidth=width)
        if settled := settling_time(run):
            axes.plot(settled, 1.0, "o", color=COLOURS[law], markeredgecolor="white", zorder=5)
    axes.set(xlim=(0.0, run.time[-1]), ylim=(0.1, 260.0), xlabel="time (s)", title=title)
    axes.set_yticks(list(TICKS), TICKS.values())
    axes.minorticks_off()
    axes.locator_params("x", steps=[1, 2, 3, 5, 10], nbins=6)


def _label(axes, place, runs, *laws):
    """Name the laws beside their curve, with the time of the slowest to stay within 1°."""
    times = [settling_time(runs[law]) for law in laws]
    outcome = "stuck" if None in times else f"{max(times):.1f} s"
    text = f"{', '.join(laws)}: {outcome}"
    weight = "bold" if laws[0] in LAWS else "normal"
    axes.annotate(text, place, color=COLOURS[laws[-1]], weight=weight, fontsize=10)


def _draw_sphere(axes, runs):
    """The momentum's path as the body sees it, dotted on the far side."""
    towards = np.array([0.3, 0.55, 0.78])
    towards /= np.linalg.norm(towards)
    up = np.array([1.0, 0.0, 0.0]) - towards[0] * towards
    up /= np.linalg.norm(up)
    view = np.array([np.cross(up, towards), up, towards])

    def draw(path, **look):
        x, y, depth = view @ path.T
        axes.plot(x, np.where(depth >= 0.0, y, np.nan), **look)
        axes.plot(x, np.where(depth < 0.0, y, np.nan), linestyle=":", alpha=0.6, **look)

    turn = np.linspace(0.0, 2.0 * np.pi, 241)
    circle = np.column_stack([np.cos(turn), np.sin(turn), np.zeros_like(turn)])
    axes.fill(*circle.T[:2], facecolor="#f4f7fb", edgecolor="#aab3c0", linewidth=0.8)
    for index, (name, colour) in enumerate(zip("xyz", style.AXIS_COLOURS, strict=True)):
        draw(np.roll(circle, index, axis=1), color="#c5ccd8", linewidth=0.7)
        axes.plot(*view[:2, index], "o", color=colour, markeredgecolor="white", zorder=5)
        place = view[:2, index] + LABEL_SHIFTS[name]
        axes.text(*place, f"+{name}", color=colour, weight="bold", fontsize=10, ha="center")
    for law, run in runs.items():
        path = run.momentum / np.linalg.norm(run.momentum, axis=1, keepdims=True)
        draw(path, color=COLOURS[law], linewidth=1.8 if law == "transfer" else 1.1)
    axes.set(aspect="equal", anchor="N", title="+y to +z: the momentum's path")
    axes.set_axis_off()


def draw_comparison():
    to_x = {law: _fly(law, 180.0, {}) for law in COLOURS}
    to_z = {law: _fly(law, 22.0, {"start.rate": NEAR_Y, "control.axis": "+z"}) for law in LAWS}
    with style.plotting(11.5, 3.6) as figure:
        left, middle, right = figure.subplots(1, 3, width_ratios=(1.6, 1.3, 1.0))
        _draw_angles(left, to_x, "+y to +x: Jaulin's four laws, and flatdisk's two", 4.0)
        left.set_ylabel("angle from the target axis")
        _label(left, (122.0, 108.0), to_x, "precession")
        _label(left, (100.0, 40.0), to_x, "passive", "alignment")
        _label(left, (102.0, 7.5), to_x, "combination")
        _label(left, (32.0, 1.22), to_x, *LAWS)
        _draw_angles(middle, to_z, "+y to +z: Jaulin's laws cannot aim", 1.8)
        _label(middle, (4.4, 1.22), to_z, "transfer")
        _label(middle, (10.5, 8.0), to_z, "polhode")
        _draw_sphere(right, to_z)
        figure.savefig(FIGURE, dpi=120)
