"""Compiles what the nodes will need, before they start."""

import multiprocessing
import sys

from flatdisk import pilot as parts
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.plant import Plant

_WARM_LOAD = 3.0  # s, in which a full cache has loaded


def compile_ahead(scenario: Scenario) -> None:
    """Fill numba's cache in a short-lived process, so that no node keeps a compiler's memory."""
    child = multiprocessing.get_context("fork").Process(target=_compile, args=(scenario,))
    child.start()
    try:
        child.join(_WARM_LOAD)
        if child.is_alive():
            print("loading the laws; compiling them takes a minute the first time", file=sys.stderr)
        child.join()
    finally:
        child.kill()


def _compile(scenario: Scenario) -> None:
    try:
        for part in (parts.estimator, parts.supervisor, Plant):
            part(scenario)
    except (Exception, KeyboardInterrupt):
        return  # the node that meets the same error will report it
