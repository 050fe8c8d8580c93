"""Gazebo's window, as a process beside the server."""

import os
import re
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.gazebo import network
from flatdisk.simulation.gazebo.world import camera_offset, write_window

_OPENING_LIMIT = 90.0  # s, after which the flight starts without it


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
        layout = str(write_window(scenario, folder))
        self._process = self._start(subprocess.DEVNULL, "sim", "-g", "--gui-config", layout)
        self._deadline = time.monotonic() + _OPENING_LIMIT
        threading.Thread(target=self._open, args=(scenario,), daemon=True).start()

    def _open(self, scenario: Scenario) -> None:
        """A few reports of the camera show that it draws. The request to follow may be lost."""
        x, y, z = camera_offset(scenario)
        follow = 'track_mode: FOLLOW_FREE_LOOK, follow_target: {name: "focus"}, '
        follow += f"follow_offset: {{x: {x}, y: {y}, z: {z}}}"
        try:
            while "focus" not in self._topic("-t", "/gui/currently_tracked", "-e", "-n", "5"):
                if not scenario.throw.airtime:
                    break
                self._topic("-t", "/gui/track", "-m", "gz.msgs.CameraTrack", "-p", follow)
        except (OSError, subprocess.SubprocessError):
            self.fault = "Gazebo's window did not open: it needs DISPLAY and OpenGL 3.3"
        self.opening = False

    def _topic(self, *arguments: str) -> str:
        """The output of `gz topic`. An OSError if the window ends first, or takes too long."""
        command = self._start(subprocess.PIPE, "topic", *arguments)
        while self._process.poll() is None and time.monotonic() < self._deadline:
            with suppress(subprocess.TimeoutExpired):
                return command.communicate(timeout=0.1)[0].decode(errors="replace")
        raise TimeoutError

    def _start(self, output: int, *arguments: str) -> subprocess.Popen[bytes]:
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
