"""Laws that other packages add through the entry-point group `flatdisk.laws`."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from flatdisk._jit.lanes import Block, read, write
from flatdisk.control.law import Command, Law, Memory, Sensed, Settings
from flatdisk.errors import InputError
from flatdisk.mechanics.vectors import vector


@cache
def plugins() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="flatdisk.laws")}


def load_plugin(name: str) -> Law:
    """The entry point names a class with `update(sensed, settings) -> Command`, or a Law."""
    try:
        found = plugins()[name].load()
    except Exception as error:
        raise InputError(f"the law {name!r} failed to load: {error!r}") from error
    if isinstance(found, Law):
        return found
    if not isinstance(found, type) or not hasattr(found, "update"):
        raise InputError(f"the entry point of the law {name!r} is no class with an update method")
    return _from_class(name, found)


def _from_class(name: str, kind: type) -> Law:
    instances: dict[int, Any] = {}

    def update(block: Block, memory: Memory, count: int) -> None:
        for lane in range(count):
            if not memory[lane, 0]:
                instances[lane], memory[lane, 0] = kind(), 1.0
            sensed, settings = read(block, Sensed, lane), read(block, Settings, lane)
            answer = Command(*instances[lane].update(sensed, settings))
            rates = float(answer.i2_rate), float(answer.i3_rate)
            write(block, lane, Command(*rates, vector(answer.torque)))

    return Law((name,), update, memory=1, needs_torque=getattr(kind, "needs_torque", False))
