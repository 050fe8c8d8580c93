"""The arrows and curves that the live view, RViz and the animation all draw.

Lengths are in radii of the body, from its centre. The momentum sphere stands beside it, and does
not turn.
"""

from typing import NamedTuple

import numpy as np
from transforms3d.quaternions import quat2mat

from flatdisk.display.history import final_axes, latest_throw, rows_of
from flatdisk.mechanics.polhodes import separatrices
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.runs import Run

TOWARDS_VIEWER = np.array([0.8, 0.48, 0.36])
SPHERE_CENTRE = np.array([-1.45, 2.42, 0.0])  # to the viewer's right
_MOMENTUM_LENGTH, _RATE_LENGTH = 1.5, 1.2  # at the largest momentum of the recent past
_TRAIL_TIME = 15.0  # s
_TRAIL_POINTS, _PATH_POINTS = 900, 400


class Glyphs(NamedTuple):
    momentum: Floats  # the arrow's tip, world frame
    rate: Floats  # the arrow's tip, world frame
    trail: Floats  # (points, 3) on the unit sphere, body frame, oldest first
    separatrix: list[Floats]  # arcs on the unit sphere, for the present inertia
    target: Floats  # on the unit sphere
    path: Floats  # (points, 3) m, world frame: where the latest throw has been


def glyphs_of(recent: Run) -> Glyphs:
    """For the last row of a run's recent past."""
    rotation, momentum, throw = quat2mat(recent.attitude[-1]), recent.momentum, latest_throw(recent)
    trail = throw.momentum[throw.time >= throw.time[-1] - _TRAIL_TIME][-_TRAIL_POINTS:]
    sizes, (moments, axes) = np.linalg.norm(trail, axis=1), final_axes(recent)
    largest = np.linalg.norm(momentum, axis=1).max()
    size = np.linalg.norm(momentum[-1]) / largest if largest else 0.0
    return Glyphs(
        momentum=_MOMENTUM_LENGTH * size * rotation @ _direction(momentum[-1]),
        rate=_RATE_LENGTH * size * rotation @ _direction(recent.rate[-1]),
        trail=trail[sizes > 0.0] / sizes[sizes > 0.0, None],
        separatrix=[arc @ axes.T for arc in separatrices(moments, points=33)],
        target=rows_of(recent, [-1]).target[0],
        path=np.r_[throw.position[: -1 : 1 + len(throw.time) // _PATH_POINTS], throw.position[-1:]],
    )


def segments(curves: list[Floats]) -> Floats:
    """Curves as separate lines, shaped (lines, 2, 3)."""
    pieces = [np.stack([curve[:-1], curve[1:]], axis=1) for curve in curves]
    return np.concatenate([np.empty((0, 2, 3)), *pieces])


def graticule() -> list[Floats]:
    """Circles of latitude and longitude about x, 30° apart."""
    turn, step = np.linspace(0.0, 2.0 * np.pi, 61), np.radians(30.0)
    ring = np.column_stack([np.zeros_like(turn), np.cos(turn), np.sin(turn)])
    x_axis = np.eye(3)[0]
    parallels = [np.cos(at) * ring + np.sin(at) * x_axis for at in step * np.arange(-2, 3)]
    meridians = [np.outer(np.cos(turn), x_axis) + np.outer(np.sin(turn), d) for d in ring[:30:5]]
    return parallels + meridians


def _direction(vector: Floats) -> Floats:
    return vector / (np.linalg.norm(vector) or 1.0)
