"""Starts each node as a process, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from flatdisk.stack.description import Stack
from flatdisk.stack.spec import NodeSpec

_GRACE = 10.0  # s for a node to close its files
_PR_SET_PDEATHSIG = 1


class NodeProcess:
    def __init__(self, stack: Stack, node: NodeSpec) -> None:
        self.node = node
        self._log = stack.folder / f"{node.name}.log"
        rules = [("__ns", stack.namespace or "/"), ("__node", node.name)]
        rules += [*node.remappings, *stack.remappings]
        command = [sys.executable, "-m", f"flatdisk.nodes.{node.module}", "--ros-args"]
        command += ["--params-file", str(stack.parameter_file(node))]
        command += ["--disable-stdout-logs", "--disable-external-lib-logs"]
        command += [word for old, new in rules for word in ("-r", f"{old}:={new}")]
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C reaches the runner alone, which stops in order
                preexec_fn=_end_with_parent,
            )

    @property
    def status(self) -> int | None:
        """The exit status, or None while it runs."""
        return self._process.poll()

    @property
    def epitaph(self) -> str:
        """How it ended, with its last words."""
        status = self.status or 0
        number = -status if status < 0 else status - 128
        if number in list(signal.Signals):
            return f"the node {self.node.name} died of {signal.Signals(number).name}"
        lines = self._log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
        last_words = f": {lines[-1].removeprefix('flatdisk: ')}" if lines else ""
        return f"the node {self.node.name} died with status {status}{last_words}"

    def interrupt(self) -> None:
        self._process.send_signal(signal.SIGINT)
        self._process.send_signal(signal.SIGCONT)

    def wait(self) -> None:
        try:
            self._process.wait(_GRACE)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


def _end_with_parent() -> None:
    """Have Linux stop this process if the runner is killed outright."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@contextmanager
def started(stack: Stack) -> Iterator[list[NodeProcess]]:
    processes: list[NodeProcess] = []
    try:
        processes.extend(NodeProcess(stack, node) for node in stack.nodes)
        yield processes
    finally:
        # The lead goes first, so that the others still record its last message.
        for leads in (True, False):
            group = [process for process in processes if process.node.leads == leads]
            for process in group:
                process.interrupt()
            for process in group:
                process.wait()
