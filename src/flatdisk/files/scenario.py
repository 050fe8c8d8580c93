"""The earlier name of `flatdisk.load`."""

from flatdisk.scenario.loading import load_scenario

__all__ = ["load_scenario"]
