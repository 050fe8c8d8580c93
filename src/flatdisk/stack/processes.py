"""Starts each node as a process, and leaves none behind."""

import importlib
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from setproctitle import setproctitle

from flatdisk.stack.description import Stack
from flatdisk.stack.forking import forked
from flatdisk.stack.spec import NodeSpec
from flatdisk.stack.warm_up import compile_for

_GRACE = 10.0  # s for a node to close its files


class NodeProcess:
    """A `warm` node goes on from a fork of this process, and so need not import all over again.

    That is only possible before this process has joined the ROS network.
    """

    def __init__(self, stack: Stack, node: NodeSpec, warm: bool = False) -> None:
        self.node, self._stack = node, stack
        self._log = stack.folder / f"{node.name}.log"
        self._log.write_bytes(b"")
        rules = [("__ns", stack.namespace or "/"), ("__node", node.name)]
        rules += [*node.remappings, *stack.remappings]
        arguments = ["--ros-args"]
        arguments += [word for old, new in rules for word in ("-r", f"{old}:={new}")]
        arguments += ["--params-file", str(stack.parameter_file(node))]
        arguments += ["--disable-stdout-logs", "--disable-external-lib-logs"]
        self._process = forked(lambda: self._become_node(arguments, warm))

    def _become_node(self, arguments: list[str], warm: bool) -> None:
        os.setpgid(0, 0)  # Ctrl-C reaches the runner alone, which stops the nodes in order
        log = os.open(self._log, os.O_WRONLY | os.O_APPEND)
        for source, stream in (os.open(os.devnull, os.O_RDONLY), 0), (log, 1), (log, 2):
            os.dup2(source, stream)
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        module = f"flatdisk.nodes.{self.node.module}"
        if not warm:
            os.execv(sys.executable, [sys.executable, "-m", module, *arguments])
        sys.argv, sys.stdout, sys.stderr = [module, *arguments], sys.__stdout__, sys.__stderr__
        setproctitle(" ".join(sys.argv))
        compile_for(self.node.module, self._stack.scenario)
        importlib.import_module(module).main()

    @property
    def status(self) -> int | None:
        """The exit status, or None while it runs."""
        return self._process.exitcode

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
        if self.status is None and self._process.pid:
            os.kill(self._process.pid, signal.SIGINT)
            os.kill(self._process.pid, signal.SIGCONT)

    def wait(self) -> None:
        deadline = time.monotonic() + _GRACE
        while self.status is None and time.monotonic() < deadline:
            time.sleep(0.005)  # `join` would also wait for any child that the node has left
        self._process.kill()
        self._process.join()


@contextmanager
def started(stack: Stack, warm: bool = False) -> Iterator[list[NodeProcess]]:
    processes: list[NodeProcess] = []
    try:
        processes.extend(NodeProcess(stack, node, warm) for node in stack.nodes)
        yield processes
    finally:
        # The lead goes first, so that the others still record its last message.
        for leads in (True, False):
            group = [process for process in processes if process.node.leads == leads]
            for process in group:
                process.interrupt()
            for process in group:
                process.wait()
