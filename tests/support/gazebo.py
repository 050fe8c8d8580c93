"""Real Gazebo for the tests. `make test-gazebo` installs it, and there its absence is a failure."""

import os
import subprocess

import numpy as np
import psutil
import pytest

from flatdisk.simulation.gazebo import network
from flatdisk.simulation.gazebo.installation import find_gazebo

needs_gazebo = pytest.mark.skipif(
    not os.environ.get("FLATDISK_TEST_GAZEBO"),
    reason="flights in Gazebo take minutes: make test-gazebo installs it and flies them",
)
ON_GAZEBO = "--set", "plant.engine=gazebo"


def drift(run):
    """The greatest relative change of |L|."""
    size = np.linalg.norm(run.momentum, axis=1)
    return float(np.abs(size / size[0] - 1.0).max())


def server_of(processes):
    (server,) = [p for p in processes if any(word.endswith("host.py") for word in p.cmdline())]
    return server


def survivors(processes):
    _, alive = psutil.wait_procs(processes, timeout=10)
    return [process.cmdline() for process in alive if process.status() != psutil.STATUS_ZOMBIE]


def gz(server, *arguments):
    """The output of Gazebo's own command, run in a server's network."""
    return subprocess.run(
        [find_gazebo().gz, *arguments],
        env=server.environ(),
        preexec_fn=lambda: network.join(server.pid),
        capture_output=True,
        text=True,
        timeout=60,
    ).stdout


def control_world(server, request):
    """Ask for what a button of the window asks for."""
    kinds = "--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"
    service = "service", "-s", "/world/zero_gravity/control", "--timeout", "20000"
    return gz(server, *service, *kinds, "--req", request)
