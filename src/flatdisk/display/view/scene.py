"""The page's three-dimensional part: the body, its arrows and the momentum sphere."""

from typing import Any, Final

import numpy as np
import viser
from numpy.typing import ArrayLike, NDArray
from viser.transforms import SO3

from flatdisk.control.axes import AXES
from flatdisk.display import style
from flatdisk.display.glyphs import SPHERE_CENTRE, TOWARDS_VIEWER, Glyphs, graticule, segments
from flatdisk.display.model import Model, Part
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.runs import Run

_LIFT = 1.008  # of curves over the sphere's surface
_GLOBE, _FADED = "#1a2436", "#6b5a40"
_MIDDLE: Final = "center-center"


class Scene:
    def __init__(self, server: viser.ViserServer, model: Model) -> None:
        self._scene = scene = server.scene
        _set_stage(server)
        self._body = scene.add_frame("/body", show_axes=False)
        self._radius = model.radius
        self._parts = [(part, self._add_part(i, part)) for i, part in enumerate(model.parts)]
        self._momentum = _Arrow(scene, "momentum", style.MOMENTUM)
        self._rate = _Arrow(scene, "rate", style.RATE)
        self._add_sphere()
        self._separatrix = self._add_lines("separatrix", style.rgb(style.SEPARATRIX), 2.0)
        self._trail = self._add_lines("trail", _fading(1), 2.5)
        self._tip = scene.add_icosphere("/sphere/tip", 0.04, style.rgb(style.MOMENTUM))
        self._target = scene.add_icosphere(
            "/sphere/target", 0.085, style.rgb(style.TARGET), opacity=0.6
        )

    def show(self, recent: Run, glyphs: Glyphs) -> None:
        self._body.wxyz = recent.attitude[-1]
        for part, mesh in self._parts:
            if part.joint:
                mesh.position = part.joint.position(recent.sliders[-1]) / self._radius
        self._momentum.point_at(glyphs.momentum)
        self._rate.point_at(glyphs.rate)
        self._target.position = glyphs.target
        self._tip.position = glyphs.trail[-1] if len(glyphs.trail) else np.zeros(3)
        _redraw(self._separatrix, glyphs.separatrix)
        _redraw(self._trail, [glyphs.trail])
        self._trail.colors = _fading(len(self._trail.points))

    def _add_part(self, index: int, part: Part) -> viser.MeshHandle:
        corners = np.arange(4 * len(part.faces)).reshape(-1, 4)
        return self._scene.add_mesh_simple(
            f"/body/{part.joint.link if part.joint else 'frame'}_{index}",
            part.faces.reshape(-1, 3) / self._radius,
            np.concatenate([corners[:, [0, 1, 2]], corners[:, [0, 2, 3]]]),
            color=part.colour,
            flat_shading=True,
        )

    def _add_sphere(self) -> None:
        scene = self._scene
        scene.add_frame("/sphere", show_axes=False, position=SPHERE_CENTRE)
        scene.add_icosphere("/sphere/globe", 0.99, style.rgb(_GLOBE), subdivisions=4, opacity=0.8)
        _redraw(self._add_lines("grid", style.rgb(style.GRID), 1.0), graticule())
        for name, axis in AXES.items():
            colour, at = style.rgb(style.AXIS_COLOURS["xyz".index(name[1])]), np.array(axis)
            scene.add_icosphere(f"/sphere/{name}", 0.025, colour, subdivisions=2, position=at)
            if name.startswith("+"):
                scene.add_label(f"/sphere/{name}/name", name, position=0.28 * at, anchor=_MIDDLE)

    def _add_lines(self, name: str, colours: Any, pixels: float) -> viser.LineSegmentsHandle:
        """With one colour, or one for each end. viser cannot change to the other kind later."""
        nothing = np.zeros((1, 2, 3))
        return self._scene.add_line_segments(
            f"/sphere/{name}", nothing, colours, thickness=pixels, thickness_units="screen"
        )


class _Arrow:
    def __init__(self, scene: viser.SceneApi, name: str, colour: str) -> None:
        along_z = np.array([[(0.0, 0.0, 0.0), (0.0, 0.0, 1.0)]])
        self._arrow = scene.add_arrows(
            f"/{name}", along_z, _linear(style.rgb(colour)), shaft_radius=0.013, head_radius=0.04
        )

    def point_at(self, tip: Floats) -> None:
        length = float(np.linalg.norm(tip))
        self._arrow.visible = length > 0.01
        pitch, yaw = np.arctan2(np.hypot(*tip[:2]), tip[2]), np.arctan2(tip[1], tip[0])
        self._arrow.wxyz = SO3.from_rpy_radians(0.0, pitch, yaw).wxyz
        self._arrow.scale = round(length, 2)


def _redraw(lines: viser.LineSegmentsHandle, curves: list[Floats]) -> None:
    points = (_LIFT * segments(curves)).astype(np.float32)
    lines.visible = len(points) > 0
    if len(points):
        lines.points = points


def _fading(lines: int) -> NDArray[np.uint8]:
    """The colours of a trail, which is faintest at its old end."""
    shades = np.linspace(style.rgb(_FADED), style.rgb(style.MOMENTUM), 2 * lines)
    return _linear(shades.reshape(-1, 2, 3))


def _linear(colours: ArrayLike) -> NDArray[np.uint8]:
    """viser takes the colours of lines and arrows as linear light, not as sRGB."""
    return (255.0 * (np.asarray(colours) / 255.0) ** 2.2).astype(np.uint8)


def _set_stage(server: viser.ViserServer) -> None:
    camera, scene = server.initial_camera, server.scene
    camera.look_at = 0.5 * SPHERE_CENTRE
    camera.position, camera.fov = 0.5 * SPHERE_CENTRE + 11.0 * TOWARDS_VIEWER, 0.45
    glow = np.exp(-(np.linspace(-1.6, 1.6, 96)[:, None] ** 2 + np.linspace(-1.2, 1.2, 96) ** 2))
    edge, middle = np.array(style.rgb(style.NIGHT)), np.array(style.rgb("#26334b"))
    scene.set_background_image((edge + glow[..., None] * (middle - edge)).astype(np.uint8), "png")
    scene.configure_default_lights(cast_shadow=False)
    scene.add_light_ambient("/light", intensity=0.3)
