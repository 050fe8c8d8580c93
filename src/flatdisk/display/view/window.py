"""The page as a whole: the scene, and a panel with the state, the controls and the plots."""

import math
import time
from html import escape
from typing import Any

import numpy as np
import viser

from flatdisk.display import style
from flatdisk.display.glyphs import glyphs_of
from flatdisk.display.history import rows_of
from flatdisk.display.model import Model
from flatdisk.display.view import server
from flatdisk.display.view.scene import Scene
from flatdisk.recording.runs import Run

_PANEL_TIME = 0.25  # s between two updates of the text and the plots
_PLOT_POINTS = 800
_LEAST_ANGLE = 1e-4  # degrees, for the log scale
_KEY = {
    "momentum L": style.MOMENTUM,
    "rate ω": style.RATE,
    "target": style.TARGET,
    "separatrix": style.SEPARATRIX,
}


class Window:
    """Add controls inside `with window.controls`. Nothing here is sent as markdown."""

    def __init__(self, model: Model, port: int) -> None:
        self._server = server.local_server(port)
        self.address = server.address(self._server)
        self.gui = gui = self._server.gui
        gui.configure_theme(
            dark_mode=True,
            show_logo=False,
            show_share_button=False,
            brand_color=style.rgb(style.AXIS_COLOURS[2]),
        )
        gui.main_panel.dock_right()
        gui.main_panel.set_width(380)
        self._scene = Scene(self._server, model)
        self._state = gui.add_html(_state("waiting for imu/data", math.nan, "", 0.0))
        self.controls = gui.add_folder(None)
        self._angle = self._add_plot("angle to the target, °", {"angle": style.MOMENTUM}, True)
        moments = {"I2": style.AXIS_COLOURS[1], "I3": style.AXIS_COLOURS[2]}
        self._inertia = self._add_plot("inertia, kg·m²", moments, False)
        self._panel_due = 0.0

    @property
    def watched(self) -> bool:
        return bool(self._server.get_clients())

    def show(self, recent: Run) -> None:
        """Draw the last row of a run's recent past."""
        with self._server.atomic():
            self._scene.show(recent, glyphs_of(recent))
        if time.monotonic() >= self._panel_due:
            self._panel_due = time.monotonic() + _PANEL_TIME
            self._update_panel(recent)

    def close(self) -> None:
        server.stop(self._server)

    def _update_panel(self, recent: Run) -> None:
        stride = math.ceil(len(recent.time) / _PLOT_POINTS)
        run = rows_of(recent, slice((len(recent.time) - 1) % stride, None, stride))
        angle = run.angle_deg
        self._state.content = _state(run.mode[-1], angle[-1], run.axis[-1], run.time[-1])
        self._angle.data = run.time.copy(), np.fmax(angle, _LEAST_ANGLE)
        self._inertia.data = run.time.copy(), *run.inertia.T[1:].copy()

    def _add_plot(self, title: str, lines: dict[str, str], log: bool) -> viser.GuiUplotHandle:
        names = " ".join(_coloured(name, colour) for name, colour in lines.items() if not log)
        self.gui.add_html(f'<div style="padding: 0 12px; font-size: 12px">{title} {names}</div>')
        series: Any = ({}, *({"stroke": colour, "width": 1.5} for colour in lines.values()))
        scales: Any = {"x": {"time": False}, "y": {"distr": 3 if log else 1}}
        small: Any = {"font": "11px sans-serif", "ticks": {"show": False}, "space": 28}
        return self.gui.add_uplot(
            tuple(np.ones(2).cumsum() for _ in series),
            series,
            scales=scales,
            axes=({**small, "size": 22, "space": 50}, {**small, "size": 48}),
            legend={"show": False},
            height=125,
            padding=(8, 12, 0, 0),
        )


def _coloured(text: str, colour: str) -> str:
    return f'<span style="color: {colour}; white-space: nowrap">● {escape(text)}</span>'


def _state(mode: str, angle: float, axis: str, seconds: float) -> str:
    distance = "" if math.isnan(angle) else f"{angle:.2f}° from {escape(axis)}"
    key = " &nbsp;".join(_coloured(name, colour) for name, colour in _KEY.items())
    return (
        '<div style="padding: 0 12px 10px; font-variant-numeric: tabular-nums">'
        '<div style="display: flex; justify-content: space-between; gap: 12px; font-size: 20px; '
        f'font-weight: 600; color: #fff"><span id="mode">{escape(mode)}</span>'
        f'<span id="angle" style="color: {style.MOMENTUM}">{distance}</span></div>'
        '<div style="display: flex; justify-content: space-between; font-size: 12px">'
        f'<span id="time">{seconds:.1f} s</span><span>{key}</span></div></div>'
    )
