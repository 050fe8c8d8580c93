"""The page's text and plots: the state, what the pilot says, and how a throw came down."""

import math
from html import escape
from typing import Any

import numpy as np
import viser

from flatdisk.control.status import Status
from flatdisk.display import style
from flatdisk.display.history import final_tilt_deg, rows_of
from flatdisk.recording.runs import HAND, Run
from flatdisk.simulation.landings import landings

_PLOT_POINTS = 800
_LEAST_ANGLE = 1e-4  # degrees, for the log scale
_KEY = {
    "momentum L": style.MOMENTUM,
    "rate ω": style.RATE,
    "target": style.TARGET,
    "separatrix": style.SEPARATRIX,
}
_STYLE = f"""<style>
.text {{ padding: 0 12px; font-size: 12px; font-variant-numeric: tabular-nums; }}
.text > div {{ display: flex; justify-content: space-between; gap: 12px; }}
.large {{ font-size: 20px; font-weight: 600; color: #fff; }}
#angle {{ color: {style.MOMENTUM}; white-space: nowrap; }}
#pilot, #landing {{ min-height: 20px; margin: 4px 0; font-size: 13px; color: #fff; }}
#progress {{ height: 4px; margin: 2px 0 6px; background: #3b3b3b; }}
#progress div {{ background: {style.AXIS_COLOURS[1]}; }}
#news {{ margin: 0 12px 8px; padding: 6px 10px; border-radius: 4px; font-weight: 600;
  color: {style.NIGHT}; background: {style.MOMENTUM}; }}
</style>"""


class Panel:
    def __init__(self, gui: viser.GuiApi, in_grams: bool) -> None:
        self._gui, self._scale = gui, 1000.0 if in_grams else 1.0
        gui.add_html(_STYLE)
        self._news = gui.add_html("")
        self._state = gui.add_html('<div class="text">waiting for imu/data</div>')
        self.controls = gui.add_folder(None)
        self._angle = self._add_plot("angle to the target, °", {"angle": style.MOMENTUM}, True)
        moments = {"I2": style.AXIS_COLOURS[1], "I3": style.AXIS_COLOURS[2]}
        self._inertia = self._add_plot(f"inertia, {'g' if in_grams else 'kg'}·m²", moments, False)

    def announce(self, news: str) -> None:
        """A banner over all else, or none for an empty text."""
        self._news.content = news and f'<div id="news" role="status">{escape(news)}</div>'

    def show(self, recent: Run, status: Status) -> None:
        stride = math.ceil(len(recent.time) / _PLOT_POINTS)
        run = rows_of(recent, slice((len(recent.time) - 1) % stride, None, stride))
        text = _state(rows_of(run, [-1])) + _pilot(status) + _landing(recent)
        self._state.content = f'<div class="text">{text}</div>'
        self._angle.data = run.time.copy(), np.fmax(run.angle_deg, _LEAST_ANGLE)
        self._inertia.data = run.time.copy(), *(self._scale * run.inertia.T[1:]).copy()

    def _add_plot(self, title: str, lines: dict[str, str], log: bool) -> viser.GuiUplotHandle:
        self._gui.add_html(f'<div class="text">{title} {"" if log else _key(lines)}</div>')
        series: Any = ({}, *({"stroke": colour, "width": 1.5} for colour in lines.values()))
        scales: Any = {"x": {"time": False}, "y": {"distr": 3 if log else 1}}
        small: Any = {"font": "11px sans-serif", "ticks": {"show": False}, "space": 28}
        return self._gui.add_uplot(
            tuple(np.ones(2).cumsum() for _ in series),
            series,
            scales=scales,
            axes=({**small, "size": 22, "space": 50}, {**small, "size": 48}),
            legend={"show": False},
            height=110,
            padding=(8, 12, 0, 0),
        )


def _key(colours: dict[str, str]) -> str:
    return " &nbsp;".join(
        f'<span style="color: {colour}; white-space: nowrap">● {name}</span>'
        for name, colour in colours.items()
    )


def _state(now: Run) -> str:
    angle, axis = now.angle_deg[0], now.axis[0]
    distance = "" if math.isnan(angle) else f"{angle:.2f}° from {axis}"
    distance = "in the hand" if now.contact[0] == HAND else distance
    tilt = final_tilt_deg(now)
    crooked = f'<div id="frame">the principal axis lies {tilt:.1f}° from the body\'s {axis}</div>'
    return (
        f'<div class="large"><span id="mode">{escape(now.mode[0])}</span>'
        f'<span id="angle">{distance}</span></div>'
        f'<div><span id="time">{now.time[0]:.1f} s</span><span>{_key(_KEY)}</span></div>'
    ) + (crooked if now.products.any() else "")


def _pilot(status: Status) -> str:
    done = min(status.progress, 1.0) if status.progress > 0.0 else 0.0
    return (
        f'<div id="pilot">{escape(str(status) if status.reason else status.state)}</div>'
        f'<div id="progress"><div style="width: {done:.0%}"></div></div>'
    )


def _landing(throw: Run) -> str:
    if not throw.position.any():
        return ""
    words = ""
    if landing := next((landing for landing in landings(throw) if landing.thrown), None):
        wobble = "no spin" if landing.wobble_deg is None else f"{landing.wobble_deg:.1f}° wobble"
        words = f"landed: {wobble}, {landing.lean_deg:.1f}° lean"
        words += f"; {abs(throw.position[-1, 1]):.2f} m off the line"
    return f'<div id="landing">{words}</div>'
