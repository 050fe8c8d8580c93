"""Plays a recorded run in the view, with no ROS."""

import time
from typing import Any, NoReturn

from flatdisk.display.history import FRAME_TIME, recent
from flatdisk.display.view.controls import SPEEDS
from flatdisk.display.view.window import Window
from flatdisk.recording.runs import Run


class Player:
    """Time passes only while someone watches, and starts again at the end."""

    def __init__(self, window: Window, run: Run) -> None:
        self._window, self._run = window, run
        self._start, self._end = float(run.time[0]), float(run.time.max())
        self._now, gui = self._start, window.gui
        with window.controls:
            self._slider: Any = gui.add_slider("Time, s", self._start, self._end, 0.01, self._now)
            self._speed = gui.add_dropdown("Speed", list(SPEEDS), initial_value="1×")
            self._paused: Any = gui.add_checkbox("Pause", False)
            again = gui.add_button("Throw again", visible=bool(run.position.any()))
        self._slider.on_update(self._seek)
        again.on_click(self._rewind)

    def play(self) -> NoReturn:
        before = time.monotonic()
        while True:
            time.sleep(max(before + FRAME_TIME - time.monotonic(), 0.001))
            now = time.monotonic()
            if self._window.watched:
                if not self._paused.value:
                    self._advance((now - before) * SPEEDS[self._speed.value])
                self._window.show(recent(self._run, self._now))
            before = now

    def _advance(self, seconds: float) -> None:
        self._now = min(self._now + seconds, self._end) if self._now < self._end else self._start
        self._slider.value = round(self._now, 1)

    def _rewind(self, _: object) -> None:
        self._now, self._paused.value = self._start, False

    def _seek(self, event: Any) -> None:
        if event.client is not None:  # not our own update
            self._now = event.target.value
