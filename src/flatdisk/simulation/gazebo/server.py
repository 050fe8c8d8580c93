"""Starts Gazebo's server as a child process, gives it orders, and leaves nothing behind."""

import json
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from flatdisk.errors import RunError
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import ZERO, Quaternion, Vector
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.gazebo import network
from flatdisk.simulation.gazebo.installation import HOST, find_gazebo
from flatdisk.simulation.gazebo.window import Window, display_is_remote
from flatdisk.simulation.gazebo.world import write_world

_START_LIMIT = 90.0  # s to load the world
_STEP_LIMIT = 8.0  # s for one order; less than a node is given to close its files


class Order(NamedTuple):
    """What Gazebo is to do next. The force and the torque are constant in the body frame."""

    steps: int
    sliders: Pair  # m, where they are to arrive
    force: Vector = ZERO  # N
    torque: Vector = ZERO  # N·m
    pose: tuple[float, ...] = ()  # a position and an attitude at which to put the body first


class Reading(NamedTuple):
    """The body's state in Gazebo."""

    position: Vector  # m, world frame
    attitude: Quaternion
    velocity: Vector  # m/s, world frame
    rate: Vector  # rad/s, body frame
    sliders: Pair  # m


class Server:
    """One world. It ends on `close`, when it is forgotten, or when this process dies."""

    def __init__(
        self, scenario: Scenario, window: bool = False, stack: str = "", confined: bool = True
    ) -> None:
        gazebo = find_gazebo()
        variables = gazebo.environment() | network.transport_environment(stack, confined)
        isolated = confined and not (window and display_is_remote()) and network.can_isolate()
        folder = Path(tempfile.mkdtemp(prefix="flatdisk-"))
        self._log, self._unread = folder / "server.log", b""
        self._link, theirs = socket.socketpair()
        self._processes: list[subprocess.Popen[bytes]] = []
        self.close = weakref.finalize(self, _end, self._processes, self._link, folder)
        world = write_world(scenario, folder, window=window)

        def prepare() -> None:
            os.setpgid(0, 0)
            if isolated:
                network.isolate()

        with theirs, self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [gazebo.python, HOST, world, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=variables,
                pass_fds=[theirs.fileno()],
                preexec_fn=prepare,
            )
        self._processes.append(self._process)
        self.pid = self._process.pid
        self._paused = self._begun = False
        self._receive(_START_LIMIT)
        self.window = Window(gazebo.gz, variables, self.pid, scenario, folder) if window else None

    @property
    def paused(self) -> bool:
        """Whether its window has paused it, or has yet to open."""
        while b"\n" in self._unread or select.select([self._link], [], [], 0.0)[0]:
            self._receive(_STEP_LIMIT)
        return self._paused if self._begun else bool(self.window and self.window.opening)

    def exchange(self, order: Order) -> Reading:
        self._begun = True
        with suppress(ConnectionError):  # its death is noticed below
            self._link.sendall(json.dumps(order._asdict()).encode() + b"\n")
        while not isinstance(state := self._receive(_STEP_LIMIT), dict):
            pass
        position, velocity, rate = (Vector(*state[k]) for k in ("position", "velocity", "rate"))
        sliders = Pair(*state["sliders"] or order.sliders)
        return Reading(position, Quaternion(*state["attitude"]), velocity, rate, sliders)

    def _receive(self, patience: float) -> Any:
        while b"\n" not in self._unread:
            if not select.select([self._link], [], [], patience)[0]:
                self.close()
                raise RunError(f"Gazebo has not answered for {patience:g} s")
            more = b""
            with suppress(ConnectionError):
                more = self._link.recv(4096)
            if not more:
                raise self._death()
            self._unread += more
        line, _, self._unread = self._unread.partition(b"\n")
        message = json.loads(line)
        if message in ("paused", "running"):
            self._paused = message == "paused"
        elif isinstance(message, str):
            self.close()
            raise RunError(f"Gazebo has ended: {message}")
        return message

    def _death(self) -> RunError:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1.0)
        status, words = self._process.returncode or 0, _last_words(self._log)
        self.close()
        if status < 0:
            return RunError(f"Gazebo crashed with {signal.Signals(-status).name}")
        return RunError(f"Gazebo has ended: {words}")


def _last_words(log: Path) -> str:
    """The last line of a log, without its colours."""
    text = re.sub(r"\x1b\[[\d;]*m", "", log.read_text(encoding="utf-8", errors="replace"))
    return (text.strip().splitlines() or ["it gave no reason"])[-1].strip()


def _end(processes: list[subprocess.Popen[bytes]], link: socket.socket, folder: Path) -> None:
    """Gazebo has nothing to save. Its window is in the server's process group."""
    for process in processes:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    link.close()
    shutil.rmtree(folder, ignore_errors=True)
