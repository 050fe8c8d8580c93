"""The live view's controls and its list of diagnostics. It knows nothing of ROS."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from queue import SimpleQueue
from typing import Any

from flatdisk.control.axes import AXES
from flatdisk.display import style
from flatdisk.display.view.window import Window

SPEEDS = {f"{speed:g}×": speed for speed in (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0)}
_LEVEL_COLOURS = ("#2f9e62", "#fbb034", "#e5484d", "#8a93a0")  # OK, WARN, ERROR, STALE


class Controls:
    """What a user asks for waits in a queue, since viser calls from threads of its own."""

    def __init__(self, window: Window, laws: Sequence[str], law: str) -> None:
        self._wishes: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        gui, slow = window.gui, [name for name, speed in SPEEDS.items() if speed <= 1.0]
        with window.controls:
            self._law: Any = gui.add_dropdown("Law", sorted({*laws, law}), initial_value=law)
            self._mark = gui.add_html("")
            target = gui.add_button_group("Target", list(AXES))
            safety = gui.add_button_group("Controller", ["Stop", "Resume"])
            self._simulation = gui.add_button_group(
                "Simulation", ["Pause", "Play", "Kick"], visible=False
            )
            self._speed: Any = gui.add_dropdown("Speed", slow, initial_value="1×", visible=False)
            self._again = gui.add_button("Throw again", visible=False)
            self._answer = gui.add_html("")
        self._diagnostics = gui.add_html("")
        self._law.on_update(lambda event: self._wish("law", event))
        self._speed.on_update(lambda event: self._wish("speed", event))
        self._again.on_click(lambda event: self._wish("throw", event))
        target.on_click(lambda event: self._wish("axis", event))
        for buttons in (safety, self._simulation):
            buttons.on_click(lambda event: self._wish(event.target.value.lower(), event))

    def wishes(self) -> Iterator[tuple[str, str]]:
        """Law, axis or speed with the choice; or stop, resume, pause, play, kick or throw."""
        while not self._wishes.empty():
            yield self._wishes.get()

    def show_law(self, law: str) -> None:
        """The list gains a law that only the controller knows, as one from a file."""
        if law not in self._law.options:
            self._law.options = sorted([*self._law.options, law])
        if law != self._law.value:
            self._law.value = law

    def show_target(self, axis: str) -> None:
        """viser's buttons have no pressed state, so a style marks one in the group after it."""
        button = f"div:has(> #mark) + div button:nth-of-type({list(AXES).index(axis) + 1})"
        look = f"background: {style.TARGET}; border-color: {style.TARGET}; color: {style.NIGHT}"
        self._mark.content = f'<style id="mark">{button} {{ {look} }}</style>'

    def show_simulation(self, can_slow: bool, can_throw: bool) -> None:
        self._simulation.visible = True
        self._speed.visible, self._again.visible = can_slow, can_throw

    def show_refusal(self, reason: str) -> None:
        opening = f'<p id="refusal" class="text" style="margin: 0 0 8px; color: {style.MOMENTUM}">'
        self._answer.content = reason and f"{opening}{escape(reason)}</p>"

    def show_diagnostics(self, reports: Mapping[str, tuple[int, str]]) -> None:
        """Each node's level and message, by its name."""
        rows = "".join(
            f'<span><span style="color: {_LEVEL_COLOURS[min(level, 3)]}">●</span> {escape(node)}'
            f"</span><span>{escape(message)}</span>"
            for node, (level, message) in sorted(reports.items())
        )
        look = "display: grid; grid-template-columns: 7.5em 1fr"
        self._diagnostics.content = (
            f'<div id="diagnostics" class="text" style="{look}">{rows}</div>'
        )

    def _wish(self, name: str, event: Any) -> None:
        if event.client is not None:  # not our own update
            self._wishes.put((name, event.target.value))
