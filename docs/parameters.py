"""Prints docs/parameters.md from the schema. `make docs` saves it."""

import inspect
import math
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from flatdisk.scenario.parameters import unit
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.sections.section import Section

INTRODUCTION = """\
# Parameters

Generated from the schema by `make docs`. The defaults are those of the `combination` scenario.
Set any of these in a [scenario file](scenarios.md) or with `--set NAME=VALUE`.
"""
SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def shown(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return ".inf" if value == math.inf else f"{value:.6g}"
    return str(value) or '""'


def allowed(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return ", ".join(map(str, get_args(field.annotation)))
    pairs = [(bound, key) for key in SIGNS for bound in field.metadata if hasattr(bound, key)]
    return ", ".join(f"{SIGNS[key]} {getattr(bound, key):g}" for bound, key in pairs)


def lines(section: type[Section], prefix: str) -> Iterator[str]:
    groups = {n: f for n, f in section.model_fields.items() if isinstance(f.default, Section)}
    if prefix:
        yield f"\n## {prefix.rstrip('.')}\n\n{inspect.getdoc(section)}\n"
    yield "| name | default | unit | range | meaning |\n|---|---|---|---|---|"
    for name, field in section.model_fields.items():
        if name not in groups:
            cells = f"`{prefix}{name}`", f"`{shown(field.default)}`", unit(field), allowed(field)
            yield f"| {' | '.join(c.replace('|', '∣') for c in (*cells, str(field.description)))} |"
    for name, field in groups.items():
        yield from lines(type(field.default), f"{prefix}{name}.")


if __name__ == "__main__":
    print(INTRODUCTION, *lines(Scenario, ""), sep="\n")
