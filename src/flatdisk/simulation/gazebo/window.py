"""Gazebo's window, as a process beside the server."""

import os
import re
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.gazebo import network
from flatdisk.simulation.gazebo.world import camera_offset, write_window

_OPENING_LIMIT = 40.0  # s, after which the flight starts without it


def display_is_remote() -> bool:
    """Whether it is reached through the network's names, as under ssh -X, and not by a file."""
    local = re.fullmatch(r"(?:unix)?:(\d+)(?:\.\d+)?", os.environ.get("DISPLAY", ""))
    return not (local and Path(f"/tmp/.X11-unix/X{local[1]}").exists())


class Window:
    """The flight goes on if it fails or is closed."""

    def __init__(
        self, gz: Path, variables: dict[str, str], server: int, scenario: Scenario, folder: Path
    ) -> None:
        self._gz, self._variables, self._server = gz, variables | {"QT_QPA_PLATFORM": "xcb"}, server
        self.opening = True
        self.fault = ""
        """Why it did not open."""
        with (folder / "window.log").open("wb") as log:
            layout = str(write_window(scenario, folder))
            self._process = self._start(log, "sim", "-g", "--gui-config", layout)
        self._deadline = time.monotonic() + _OPENING_LIMIT
        threading.Thread(target=self._open, args=(scenario,), daemon=True).start()

    def _open(self, scenario: Scenario) -> None:
        """The camera reports its pose once it draws. It follows only when told by a message."""
        with suppress(OSError, subprocess.SubprocessError):  # the server has gone
            drawing = self._heard("/gui/camera/pose")
            if drawing and scenario.throw.airtime:
                x, y, z = camera_offset(scenario)
                follow = (
                    'track_mode: FOLLOW_FREE_LOOK, follow_target: {name: "focus"}, '
                    f"follow_offset: {{x: {x}, y: {y}, z: {z}}}"
                )
                publish = "topic", "-t", "/gui/track", "-m", "gz.msgs.CameraTrack", "-p", follow
                self._heard("/gui/currently_tracked", *publish)
            if not drawing:
                self.fault = "Gazebo's window did not open: check DISPLAY, and OpenGL 3.3"
        self.opening = False

    def _heard(self, topic: str, *request: str) -> bool:
        """Wait for a message. One request may be lost, so it is repeated meanwhile."""
        listener = self._start(subprocess.DEVNULL, "topic", "-e", "-n", "1", "-t", topic)
        while listener.poll() is None:
            if self._process.poll() is not None or time.monotonic() > self._deadline:
                return False
            if request:
                self._start(subprocess.DEVNULL, *request).wait()
            time.sleep(0.1)
        return listener.returncode == 0

    def _start(self, output: Any, *arguments: str) -> subprocess.Popen[bytes]:
        def prepare() -> None:
            os.setpgid(0, self._server)
            network.join(self._server)

        return subprocess.Popen(
            [self._gz, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=self._variables,
            preexec_fn=prepare,
        )
