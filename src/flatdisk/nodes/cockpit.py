"""Connects the live view's controls to the stack. It never waits for an answer."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3
from rcl_interfaces.srv import SetParametersAtomically
from std_srvs.srv import Trigger

from flatdisk.control.laws import law_names
from flatdisk.control.objectives import OBJECTIVES
from flatdisk.display.view.controls import Controls
from flatdisk.display.view.window import Window
from flatdisk.nodes.base import StackNode
from flatdisk.nodes.remote import parameter_request, statuses
from flatdisk.recording.runs import Run

_KICK = 0.25  # of the largest recent momentum, and at right angles to the present one
_PATIENCE = 3.0  # s for an answer, and between a node's reports
_STALE = 3
_CANNOT_AIM = ("hold", "combination", *OBJECTIVES)  # they take no notice of the target


class Cockpit:
    def __init__(self, node: StackNode, window: Window) -> None:
        control = node.scenario.control
        self._node, self._random = node, np.random.default_rng(node.scenario.seed)
        self._controls = Controls(window, law_names(control.objectives), control.law)
        self._controls.show_simulation(False)
        self._law = control.law
        self._reports: dict[str, tuple[int, str]] = {}
        self._heard: dict[str, float] = {}
        self._asked: list[tuple[Any, Any, float]] = []  # client, future, deadline
        self._triggers = {name: node.create_client(Trigger, name) for name in ("stop", "resume")}
        self._controller, self._simulator = self._parameters_of("controller"), None
        self._kicks = node.create_publisher(Vector3, "kick", 10)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 50)

    def update(self, recent: Callable[[], Run | None]) -> None:
        """Pass on what the user has asked for, and show the answers that have come."""
        for wish, value in self._controls.wishes():
            self._controls.show_refusal("")
            if wish == "law":
                self._switch({"control.law": value})
            elif wish == "axis":
                steering = {"control.law": "transfer"} if self._law in _CANNOT_AIM else {}
                self._switch({**steering, "control.axis": value})
            elif wish in self._triggers:
                self._ask(self._triggers[wish], Trigger.Request())
            elif wish in ("pause", "play") and self._simulator:
                self._ask(self._simulator, parameter_request({"paused": wish == "pause"}))
            elif wish == "kick" and (run := recent()):
                self._kick(run)
        self._asked = [asked for asked in self._asked if self._is_open(*asked)]

    def _switch(self, parameters: dict[str, str]) -> None:
        self._law = parameters.get("control.law", self._law)
        self._ask(self._controller, parameter_request(parameters))

    def _parameters_of(self, node: str) -> Any:
        service = f"{node}/set_parameters_atomically"
        return self._node.create_client(SetParametersAtomically, service)

    def _ask(self, client: Any, request: Any) -> None:
        self._asked.append((client, client.call_async(request), time.monotonic() + _PATIENCE))

    def _is_open(self, client: Any, future: Any, deadline: float) -> bool:
        if future.done():
            result = getattr(future.result(), "result", None)
            if result and not result.successful:
                self._controls.show_refusal(result.reason)
        elif time.monotonic() > deadline:
            client.remove_pending_request(future)
            self._controls.show_refusal(f"{client.srv_name} did not answer: try again")
        else:
            return True
        return False

    def _kick(self, recent: Run) -> None:
        direction = self._random.normal(size=3)
        if recent.momentum[-1].any():
            direction = np.cross(direction, recent.momentum[-1])
        size = _KICK * np.linalg.norm(recent.momentum, axis=1).max()
        x, y, z = (size * direction / np.linalg.norm(direction)).tolist()
        self._kicks.publish(Vector3(x=x, y=y, z=z))

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        now = time.monotonic()
        for status in statuses(message):
            if status.namespace != self._node.get_namespace().rstrip("/"):
                continue
            paused = status.values.get("paused") == "True" and not status.level
            self._reports[status.node] = status.level, "paused" if paused else status.message
            self._heard[status.node] = now
            if status.node == "controller" and not self._asked:
                self._law = status.values.get("law", "")
                self._controls.show_law(self._law)
            if "paused" in status.values and not self._simulator:
                self._simulator = self._parameters_of(status.node)
                self._controls.show_simulation(True)
        silent = {n: (_STALE, "silent") for n, at in self._heard.items() if now - at > _PATIENCE}
        self._controls.show_diagnostics(self._reports | silent)
