"""Gazebo's server, which steps only when it is told to: python host.py WORLD SOCKET.

This script runs in the Python that has Gazebo's bindings, and so imports nothing of flatdisk.
It takes the fields of an `Order` on the socket, as a line of JSON, and answers with those of a
`Reading`. It also says "paused", "running", or why it ends. WORLD lies in a temporary folder,
which goes if the plant dies. Without arguments it only loads the bindings.
"""

import importlib
import json
import os
import select
import shutil
import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

_MODULES = (("sim", "math"), ("sim9", "math8"), ("sim8", "math7"))  # Jetty, Ionic, Harmonic
_JOINTS = ("slider_y_plus", "slider_y_minus", "slider_z_plus", "slider_z_minus")
_ASTRAY = 4  # s without an update, of which there are hundreds in a second
_IDLE = 0.01  # s between the updates of a paused world


def _bindings() -> list[Any]:
    for names in _MODULES:
        try:
            return [importlib.import_module(f"gz.{name}") for name in names]
        except ModuleNotFoundError:
            continue
    sys.exit(f"{sys.executable} lacks the bindings of gz-sim or gz-math")


sim, math = _bindings()


class Body:
    """The model `flatdisk`, and the point that the window's camera follows."""

    def __init__(self, ecm: Any) -> None:
        world = sim.World(sim.world_entity(ecm))
        self._model = sim.Model(world.model_by_name(ecm, "flatdisk"))
        self._focus = sim.Model(world.model_by_name(ecm, "focus"))
        if not self._model.valid(ecm):
            raise LookupError("the world has no model flatdisk")
        self._link = sim.Link(self._model.canonical_link(ecm))
        joints = (sim.Joint(self._model.joint_by_name(ecm, name)) for name in _JOINTS)
        self._joints = [joint for joint in joints if joint.valid(ecm)]
        self._speeds: list[list[float]] = []
        self._link.enable_velocity_checks(ecm, True)
        for joint in self._joints:
            joint.enable_position_check(ecm, True)

    def begin(self, ecm: Any, order: dict[str, Any], step: float) -> None:
        """Before an order's first step."""
        goals = [goal for goal in order["sliders"] for _ in range(2)]
        if order["pose"]:
            self._model.set_world_pose_cmd(ecm, math.Pose3d(*order["pose"]))
            for joint, goal in zip(self._joints, goals, strict=False):
                joint.reset_position(ecm, [goal])
        starts = goals if order["pose"] else self._sliders(ecm)
        duration = order["steps"] * step
        self._speeds = [[(b - a) / duration] for a, b in zip(starts, goals, strict=False)]
        self._force, self._torque = math.Vector3d(*order["force"]), math.Vector3d(*order["torque"])
        if self._focus.valid(ecm):
            place = order["pose"][:3] or _numbers(self._link.world_pose(ecm).pos())
            self._focus.set_world_pose_cmd(ecm, math.Pose3d(*place, 0.0, 0.0, 0.0))

    def drive(self, ecm: Any) -> None:
        """Before each step."""
        for joint, speed in zip(self._joints, self._speeds, strict=False):
            joint.set_velocity(ecm, speed)
        turn = self._link.world_pose(ecm).rot().rotate_vector
        self._link.add_world_wrench(ecm, turn(self._force), turn(self._torque))

    def read(self, ecm: Any) -> dict[str, Any]:
        pose = self._link.world_pose(ecm)
        turn = pose.rot()
        return {
            "position": _numbers(pose.pos()),
            "attitude": [turn.w(), *_numbers(turn)],
            "velocity": _numbers(self._link.world_linear_velocity(ecm)),
            "rate": _numbers(turn.rotate_vector_reverse(self._link.world_angular_velocity(ecm))),
            "sliders": self._sliders(ecm)[::2],
        }

    def _sliders(self, ecm: Any) -> list[float]:
        return [joint.position(ecm)[0] for joint in self._joints]


def _numbers(vector: Any) -> list[float]:
    return [vector.x(), vector.y(), vector.z()]


class Host:
    """Gazebo starts paused. It runs from the first order on, or when its window says so."""

    def __init__(self, world: str, link: socket.socket) -> None:
        self._link, self._lines = link, link.makefile("rb")
        self._folder, self._fixture = Path(world).parent, sim.TestFixture(world)
        self._silence: int | None = None  # whole s since Gazebo took over from an update
        self._body: Body | None = None
        self._order: dict[str, Any] = {}
        self._left = 0  # steps of the order
        self._iterations = 0
        self._paused: bool | None = None  # as last reported
        self._pause_is_due = False

    def run(self) -> None:
        self._fixture.on_pre_update(self._guarded_update)
        self._fixture.finalize()
        threading.Thread(target=self._watch, daemon=True).start()
        self._fixture.server().run(True, 0, True)
        self._end("it was stopped, or could not load the world")

    def _watch(self) -> None:
        """End with the plant. Also after a reset of Harmonic, which then calls this no more."""
        hang_up = select.poll()
        hang_up.register(self._link, select.POLLHUP)
        while not hang_up.poll(1000):
            if (silence := self._silence) is not None:
                self._silence = silence + 1
                if silence >= _ASTRAY:
                    self._end("its world was reset")
        self._end_alone()

    def _end_alone(self) -> NoReturn:
        shutil.rmtree(self._folder, ignore_errors=True)
        self._end("the plant has gone")

    def _guarded_update(self, info: Any, ecm: Any) -> None:
        try:
            self._silence = None
            self._update(info, ecm)
            self._silence = 0
        except Exception as error:
            self._end(f"{type(error).__name__}: {error}")

    def _update(self, info: Any, ecm: Any) -> None:
        if info.iterations < self._iterations:
            self._end("its world was reset")
        self._iterations = info.iterations
        body = self._body = self._body or Body(ecm)
        if self._order and not self._left:
            self._order = {}
            self._report(info.paused)
            self._say(body.read(ecm))
        if info.paused:
            self._while_paused()
            return
        if not self._order:
            self._report(False)
            self._order = json.loads(self._lines.readline() or self._end_alone())
            self._left = self._order["steps"]
            body.begin(ecm, self._order, info.dt.total_seconds())
        body.drive(ecm)
        self._left -= 1
        if self._pause_is_due and not self._left:
            self._pause_is_due = False
            self._set_paused(True)

    def _while_paused(self) -> None:
        """An order is always carried out whole, so a pause comes between two of them."""
        if not self._order:
            self._report(True)
            if not select.select([self._link], [], [], _IDLE)[0]:
                return
        self._pause_is_due = self._iterations > 0
        self._set_paused(False)

    def _set_paused(self, paused: bool) -> None:
        """The bindings have no call for this, but `run` does it before it refuses to run twice."""
        self._fixture.server().run(False, 0, paused)

    def _report(self, paused: bool) -> None:
        if paused != self._paused:
            self._paused = paused
            self._say("paused" if paused else "running")

    def _say(self, message: object) -> None:
        self._link.sendall(json.dumps(message).encode() + b"\n")

    def _end(self, reason: str) -> NoReturn:
        """At once, and with the window, which is in this process's group."""
        with suppress(OSError):
            self._say(reason)
        os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)


if __name__ == "__main__" and sys.argv[1:]:
    Host(sys.argv[1], socket.socket(fileno=int(sys.argv[2]))).run()
