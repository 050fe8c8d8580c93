"""Forks a process that ends with its parent."""

import ctypes
import multiprocessing
import signal
import sys
from collections.abc import Callable
from multiprocessing.process import BaseProcess

_STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_PR_SET_PDEATHSIG = 1


def forked(work: Callable[[], object]) -> BaseProcess:
    """Until `work` says otherwise, a signal to stop ends the child at once and quietly."""

    def begin() -> None:
        if sys.platform == "linux":  # also if the parent is killed outright
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        work()

    child = multiprocessing.get_context("fork").Process(target=begin)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)  # from the parent's handlers
    try:
        child.start()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
    return child
