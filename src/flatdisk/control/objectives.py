"""The objectives of Jaulin's laws, and the step from a formula to compiled code."""

import hashlib
import importlib.util
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from flatdisk import paths
from flatdisk._jit.cache import check_may_compile

OBJECTIVES = {
    "alignment": "(w2^2 + w3^2) / 2 + P",
    "passive": "(I1*w1^2 + I2*w2^2 + I3*w3^2) / 2 + P",
    "precession": "(((I3 - I2)*w2*w3)^2 + ((I1 - I3)*w3*w1)^2 + ((I2 - I1)*w1*w2)^2) / 2 + P",
}


class Objective(NamedTuple):
    """Functions of `formula.ARGUMENTS`."""

    tag: str  # the same for the same formula
    value: Callable[..., float]  # V
    slopes: Callable[..., tuple[float, float]]  # Lg1V, Lg2V


@cache
def compiled_objective(formula: str) -> Objective:
    """Derive an objective once, and keep the result on disk so that later starts skip sympy."""
    recipe = [Path(__file__).with_name(f).read_bytes() for f in ("formula.py", "derivation.py")]
    tag = hashlib.sha256(b"".join([*recipe, formula.encode()])).hexdigest()[:16]
    path = paths.cache() / f"flatdisk_objective_{tag}.py"
    if not path.exists():
        check_may_compile(formula)
        from flatdisk.control.derivation import module_source

        source = module_source(formula, tag)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(source, encoding="utf-8")
        draft.replace(path)
    spec = importlib.util.spec_from_file_location(path.stem, path)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return Objective(tag, getattr(module, f"value_{tag}"), getattr(module, f"slopes_{tag}"))
