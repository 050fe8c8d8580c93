"""What the animations share: a figure that is redrawn only where it moves, and a shaded body."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from transforms3d.quaternions import quat2mat

from flatdisk.display import style
from flatdisk.display.history import recent
from flatdisk.display.model import Model
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.runs import Run

TEXT, FAINT_TEXT = "#f2f5fa", "#8fa0ba"
_LIGHT = np.array([-0.35, 0.6, 0.72])  # right, up, towards the viewer


class Stage:
    """A subclass draws what stands still once, and yields what moves from `draw`."""

    def __init__(self, run: Run, model: Model, inches: tuple[float, float]) -> None:
        self.run, self.model = run, model
        self.figure = Figure(inches, dpi=100, facecolor=style.NIGHT)

    def draw(self, past: Run) -> Iterator[Any]:
        """New artists, from the back to the front, for the last row of the recent past."""
        raise NotImplementedError

    def frames(self, times: Floats) -> Iterator[NDArray[np.uint8]]:
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        still = canvas.copy_from_bbox(self.figure.bbox)
        for time in times:
            canvas.restore_region(still)
            for artist in self.draw(recent(self.run, time)):
                self.figure.draw_artist(artist)
                artist.remove()
            yield np.asarray(canvas.buffer_rgba())[..., :3]

    def bare_axes(self, place: Any, xlim: Any, ylim: Any) -> Any:
        axes = self.figure.add_axes(place)
        axes.set(xlim=xlim, ylim=ylim, aspect="equal")
        axes.set_axis_off()
        return axes

    def body(self, past: Run) -> tuple[Floats, Floats]:
        """Its faces in m from its centre, along the world's axes; and the colour of each."""
        faces, colours = [], []
        for part in self.model.parts:
            faces.append(part.faces + (part.joint.position(past.sliders[-1]) if part.joint else 0))
            colours.append(np.tile(part.colour**0.75, (len(part.faces), 1)))
        return np.concatenate(faces) @ quat2mat(past.attitude[-1]).T, np.concatenate(colours)


def shaded(faces: Floats, colours: Floats) -> PolyCollection:
    """Faces given as right, up and towards the viewer, from the far ones to the near."""
    normals = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])
    seen = np.flatnonzero(normals[:, 2] > 0.0)
    seen = seen[np.argsort(faces[seen, :, 2].mean(axis=1))]
    light = normals[seen] @ _LIGHT / np.linalg.norm(normals[seen], axis=1)
    shades = np.minimum(colours[seen] * (0.6 + 0.55 * np.maximum(light, 0.0))[:, None], 1.0)
    outlines: Any = faces[seen, :, :2]
    return PolyCollection(
        outlines, facecolors=shades, edgecolors=shades, linewidths=0.4, snap=False
    )
