"""A run as a short animation: the body, the momentum sphere and the angle. It needs no browser."""

import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.figure import Figure
from PIL import Image
from transforms3d.quaternions import quat2mat

from flatdisk.control.axes import AXES
from flatdisk.display import style
from flatdisk.display.glyphs import Glyphs, glyphs_of, graticule, segments
from flatdisk.display.history import recent
from flatdisk.display.model import Model
from flatdisk.display.page import write_whole
from flatdisk.display.sphere import project, view_of
from flatdisk.errors import InputError
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.runs import Run

FORMATS = (".webp", ".gif")
_FRAME_MS = 50
_MOST_FRAMES = 1200
_LAST_FRAME_MS = 1200
_COLOURS, _EXACT_COLOURS = 48, 10  # of a GIF
_LIGHT = np.array([-0.35, 0.6, 0.72])  # right, up, towards the viewer
_CAMERA = (0.9, 0.0, 0.42)  # in a world whose z is the first momentum
_TEXT, _FAINT_TEXT = "#f2f5fa", "#8fa0ba"
_FAR_SIDE = 0.22  # opacity
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "size": 11, "weight": "bold"}


def write_animation(path: Path, run: Run, model: Model, speed: float) -> None:
    """`speed` is seconds of the run for each second of the animation."""
    step = speed * _FRAME_MS / 1000
    length = run.time[-1] - run.time[0]
    if not (0.0 < speed < math.inf and length <= _MOST_FRAMES * step):
        least = length / (_MOST_FRAMES * _FRAME_MS / 1000)
        raise InputError(f"an animation lasts a minute at most: give a --speed over {least:.3g}")
    times = np.append(np.arange(run.time[0], run.time[-1], step), run.time[-1])
    stage, kind = _Stage(run, model, speed), path.suffix[1:].lower()
    frames = stage.frames(times)
    if kind == "gif":  # with one palette and no dither, a frame holds only what has moved
        palette = _palette(stage.frames(np.linspace(run.time[0], run.time[-1], 5)))
        frames = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first, *others = frames
    durations, file = [_FRAME_MS] * len(others) + [_LAST_FRAME_MS], io.BytesIO()
    first.save(
        file, kind, save_all=True, append_images=others, duration=durations, loop=0, quality=62
    )
    write_whole(path, file.getvalue())


def _palette(samples: Iterator[Image.Image]) -> Image.Image:
    """The colours that cover large areas, exactly, and an even choice of the rest."""
    pixels = [np.asarray(sample.convert("RGBA")).view(np.uint32) for sample in samples]
    packed, counts = np.unique(pixels, return_counts=True)
    colours = packed.view(np.uint8).reshape(-1, 4)[:, :3]
    common = colours[np.argsort(-counts)[:_EXACT_COLOURS]]
    rest = Image.fromarray(colours[None]).quantize(_COLOURS - _EXACT_COLOURS, kmeans=10)
    palette = Image.new("P", (1, 1))
    palette.putpalette([*common.ravel().tolist(), *(rest.getpalette() or ())])
    return palette


class _Stage:
    """What stands still is drawn once, and each frame adds what moves."""

    def __init__(self, run: Run, model: Model, speed: float) -> None:
        self._run, self._model, self._angle = run, model, run.angle_deg
        self._figure = Figure((8.8, 3.3), dpi=100, facecolor=style.NIGHT)
        self._canvas = FigureCanvasAgg(self._figure)
        self._view = view_of(np.where(AXES[run.axis[-1]], run.momentum[-1], run.momentum[0]))
        self._camera = _camera(quat2mat(run.attitude[0]) @ run.momentum[0])
        self._body = self._square((0.0, 0.09, 0.36, 0.9), 1.3, (-1.02, 1.5))
        self._sphere = self._square((0.35, 0.08, 0.33, 0.9), 1.13, (-1.17, 1.17))
        self._plot = self._figure.add_axes((0.745, 0.17, 0.23, 0.5), facecolor="none")
        self._draw_still_sphere()
        self._draw_still_plot()
        captions = {0.18: f"the body, at {speed:g}× speed", 0.515: "its momentum, in body axes"}
        for x, caption in captions.items():
            self._figure.text(x, 0.035, caption, color=_FAINT_TEXT, ha="center", size=10)

    def frames(self, times: Floats) -> Iterator[Image.Image]:
        self._canvas.draw()
        still = self._canvas.copy_from_bbox(self._figure.bbox)
        for time in times:
            self._canvas.restore_region(still)
            past = recent(self._run, time)
            glyphs = glyphs_of(past)
            moving = (
                *self._draw_body(past, glyphs),
                *self._draw_path(glyphs),
                *self._draw_angle(past),
            )
            for artist in moving:
                self._figure.draw_artist(artist)
                artist.remove()
            yield Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")

    def _square(self, place: Any, half_width: float, heights: tuple[float, float]) -> Any:
        axes = self._figure.add_axes(place)
        axes.set(xlim=(-half_width, half_width), ylim=heights, aspect="equal")
        axes.set_axis_off()
        return axes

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
        plot, run = self._plot, self._run
        least = np.nanmin(self._angle, initial=1.0)
        plot.set(yscale="log", ylim=(max(0.7 * least, 1e-4), 200.0))
        plot.set_xlim(run.time[0], max(run.time[-1], run.time[0] + 1e-3))
        plot.yaxis.set_major_formatter("{x:g}°")
        plot.xaxis.set_major_formatter("{x:g} s")
        plot.minorticks_off()
        plot.locator_params(axis="x", nbins=4)
        plot.tick_params(colors=_FAINT_TEXT, length=0, labelsize=9)
        plot.grid(color="#222e45")
        plot.spines[:].set_visible(False)

    def _draw_body(self, past: Run, glyphs: Glyphs) -> Iterator[Any]:
        """Faces from the far ones to the near, with the arrows in pieces among them."""
        turn = self._camera @ quat2mat(past.attitude[-1]) / self._model.radius
        faces, colours = [], []
        for part in self._model.parts:
            shift = part.joint.position(past.sliders[-1]) if part.joint else 0.0
            faces.append((part.faces + shift) @ turn.T)
            colours.append(np.tile(part.colour**0.75, (len(part.faces), 1)))
        arrows = (glyphs.momentum, style.MOMENTUM, "L"), (glyphs.rate, style.RATE, "ω")
        for (tip, colour, _), nearer in zip(arrows, (0.0, 0.06), strict=True):  # where they meet
            faces.append(_arrow(self._camera @ tip) + nearer * np.eye(3)[2])
            colours.append(np.tile(to_rgb(colour), (len(faces[-1]), 1)))
        yield self._body.add_collection(_shaded(np.concatenate(faces), np.concatenate(colours)))
        for (tip, colour, name), side in zip(arrows, (-0.13, 0.13), strict=True):
            right, up, _ = self._camera @ tip
            yield self._body.text(right + side, up - 0.07, name, color=colour, **_CENTRED)

    def _draw_path(self, glyphs: Glyphs) -> Iterator[Any]:
        yield self._on_sphere(glyphs.separatrix, style.SEPARATRIX, 1.0)
        yield self._on_sphere([glyphs.trail], style.MOMENTUM, 1.3)
        right, up, _ = project(glyphs.trail[-1:], self._view).T
        yield from self._sphere.plot(right, up, "o", color=_TEXT, markersize=5)

    def _draw_angle(self, past: Run) -> Iterator[Any]:
        rows = self._run.time <= past.time[-1]
        yield from self._plot.plot(self._run.time[rows], self._angle[rows], color=style.MOMENTUM)
        angle = self._angle[rows][-1]
        distance = "no spin" if math.isnan(angle) else f"{angle:.1f}° from {past.axis[-1]}"
        yield self._figure.text(0.71, 0.86, style.plain(past.mode[-1]), color=_FAINT_TEXT, size=12)
        yield self._figure.text(0.71, 0.75, distance, color=_TEXT, size=17, weight="bold")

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


def _shaded(faces: Floats, colours: Floats) -> PolyCollection:
    normals = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])
    seen = np.flatnonzero(normals[:, 2] > 0.0)
    seen = seen[np.argsort(faces[seen, :, 2].mean(axis=1))]
    light = normals[seen] @ _LIGHT / np.linalg.norm(normals[seen], axis=1)
    shades = np.minimum(colours[seen] * (0.6 + 0.55 * np.maximum(light, 0.0))[:, None], 1.0)
    outlines: Any = faces[seen, :, :2]
    return PolyCollection(
        outlines, facecolors=shades, edgecolors=shades, linewidths=0.4, snap=False
    )
