"""A run in endless flight: the body, the momentum sphere and the angle."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb, to_rgba_array
from transforms3d.quaternions import quat2mat

from flatdisk.control.axes import AXES
from flatdisk.display import style
from flatdisk.display.animation.stage import FAINT_TEXT, TEXT, Stage, shaded
from flatdisk.display.glyphs import Glyphs, glyphs_of, graticule, segments
from flatdisk.display.model import Model
from flatdisk.display.sphere import project, view_of
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.runs import Run

_CAMERA = (0.9, 0.0, 0.42)  # in a world whose z is the first momentum
_FAR_SIDE = 0.22  # opacity
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "size": 11, "weight": "bold"}


class TumbleStage(Stage):
    def __init__(self, run: Run, model: Model, speed: float) -> None:
        super().__init__(run, model, (8.8, 3.3))
        self._angle = run.angle_deg
        self._view = view_of(np.where(AXES[run.axis[-1]], run.momentum[-1], run.momentum[0]))
        self._camera = _camera(quat2mat(run.attitude[0]) @ run.momentum[0])
        self._body = self.bare_axes((0.0, 0.09, 0.36, 0.9), (-1.3, 1.3), (-1.02, 1.5))
        self._sphere = self.bare_axes((0.35, 0.08, 0.33, 0.9), (-1.13, 1.13), (-1.17, 1.17))
        self._plot = self.figure.add_axes((0.745, 0.17, 0.23, 0.5), facecolor="none")
        self._draw_still_sphere()
        self._draw_still_plot()
        captions = {0.18: f"the body, at {speed:g}× speed", 0.515: "its momentum, in body axes"}
        for x, caption in captions.items():
            self.figure.text(x, 0.035, caption, color=FAINT_TEXT, ha="center", size=10)

    def draw(self, past: Run) -> Iterator[Any]:
        glyphs = glyphs_of(past)
        yield from self._draw_body(past, glyphs)
        yield from self._draw_path(glyphs)
        yield from self._draw_angle(past)

    def _draw_still_sphere(self) -> None:
        turn = np.linspace(0.0, 2.0 * np.pi, 181)
        self._sphere.fill(np.cos(turn), np.sin(turn), facecolor="#182236", edgecolor=style.GRID)
        self._on_sphere(graticule(), style.GRID, 0.6)
        for name, axis in AXES.items():
            right, up, depth = project(axis, self._view)[0]
            if depth > 0.0:
                colour = style.AXIS_COLOURS["xyz".index(name[1])]
                self._sphere.plot(right, up, "o", color=colour, markersize=5)
                out = 1.12 / math.hypot(right, up)
                self._sphere.text(out * right, out * up, name, color=colour, **_CENTRED)

    def _draw_still_plot(self) -> None:
        plot, run = self._plot, self.run
        least = np.nanmin(self._angle, initial=1.0)
        plot.set(yscale="log", ylim=(max(0.7 * least, 1e-4), 200.0))
        plot.set_xlim(run.time[0], max(run.time[-1], run.time[0] + 1e-3))
        plot.yaxis.set_major_formatter("{x:g}°")
        plot.xaxis.set_major_formatter("{x:g} s")
        plot.minorticks_off()
        plot.locator_params(axis="x", nbins=4)
        plot.tick_params(colors=FAINT_TEXT, length=0, labelsize=9)
        plot.grid(color="#222e45")
        plot.spines[:].set_visible(False)

    def _draw_body(self, past: Run, glyphs: Glyphs) -> Iterator[Any]:
        """Faces from the far ones to the near, with the arrows in pieces among them."""
        solid, painted = self.body(past)
        faces, colours = [solid @ self._camera.T / self.model.radius], [painted]
        arrows = (glyphs.momentum, style.MOMENTUM, "L"), (glyphs.rate, style.RATE, "ω")
        for (tip, colour, _), nearer in zip(arrows, (0.0, 0.06), strict=True):  # where they meet
            faces.append(_arrow(self._camera @ tip) + nearer * np.eye(3)[2])
            colours.append(np.tile(to_rgb(colour), (len(faces[-1]), 1)))
        yield self._body.add_collection(shaded(np.concatenate(faces), np.concatenate(colours)))
        for (tip, colour, name), side in zip(arrows, (-0.13, 0.13), strict=True):
            right, up, _ = self._camera @ tip
            yield self._body.text(right + side, up - 0.07, name, color=colour, **_CENTRED)

    def _draw_path(self, glyphs: Glyphs) -> Iterator[Any]:
        yield self._on_sphere(glyphs.separatrix, style.SEPARATRIX, 1.0)
        yield self._on_sphere([glyphs.trail], style.MOMENTUM, 1.3)
        right, up, _ = project(glyphs.trail[-1:], self._view).T
        yield from self._sphere.plot(right, up, "o", color=TEXT, markersize=5)

    def _draw_angle(self, past: Run) -> Iterator[Any]:
        rows = self.run.time <= past.time[-1]
        yield from self._plot.plot(self.run.time[rows], self._angle[rows], color=style.MOMENTUM)
        angle = self._angle[rows][-1]
        distance = "no spin" if math.isnan(angle) else f"{angle:.1f}° from {past.axis[-1]}"
        yield self.figure.text(0.71, 0.86, style.plain(past.mode[-1]), color=FAINT_TEXT, size=12)
        yield self.figure.text(0.71, 0.75, distance, color=TEXT, size=17, weight="bold")

    def _on_sphere(self, curves: list[Floats], colour: str, width: float) -> Any:
        lines = project(segments(curves), self._view).reshape(-1, 2, 3)
        colours = np.tile(to_rgba_array(colour), (len(lines), 1))
        colours[lines[:, 0, 2] < 0.0, 3] = _FAR_SIDE
        drawn = LineCollection(list(lines[..., :2]), colors=colours, linewidths=width, snap=False)
        return self._sphere.add_collection(drawn)


def _camera(momentum: Floats) -> Floats:
    """Turns the world frame into right, up and towards the viewer, with this momentum upright."""
    up = momentum if momentum.any() else np.eye(3)[2]
    return project(np.eye(3), _CAMERA).T @ project(np.eye(3), up).T


def _arrow(tip: Floats) -> Floats:
    """Flat pieces that face the viewer."""
    across = np.array([tip[1], -tip[0], 0.0]) / (math.hypot(*tip[:2]) or 1.0)
    along = np.append(np.linspace(0.0, 0.88, 12), [0.88, 1.0])[:, None] * tip
    widths = np.append(np.full(12, 0.013), [0.055, 0.0])[:, None] * across
    left, right = along - widths, along + widths
    return np.stack([left[:-1], right[:-1], right[1:], left[1:]], axis=1)
