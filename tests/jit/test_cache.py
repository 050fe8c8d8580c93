import importlib
import sys

import pytest

KERNEL = """
from flatdisk._jit import kernel
{}

@kernel
def scaled(x):
    return {}() * x
"""
EQUATION = """
from flatdisk._jit import equation
FACTOR = {}

@equation
def factor():
    return FACTOR
"""


@pytest.mark.parametrize(
    "spelling",
    [
        ("from probe.equations import factor", "factor"),
        ("from probe import equations as other", "other.factor"),
        ("import probe.equations", "probe.equations.factor"),
    ],
)
def test_a_kernel_is_cached_until_an_equation_in_another_file_changes(
    tmp_path, monkeypatch, spelling
):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "probe").mkdir()
    (tmp_path / "probing.py").write_text(KERNEL.format(*spelling))

    def fresh_start(factor):
        """The kernel's answer, and whether it came from the cache."""
        (tmp_path / "probe/equations.py").write_text(EQUATION.format(factor))
        importlib.invalidate_caches()
        scaled = importlib.import_module("probing").scaled
        answer = scaled(1.0)
        del sys.modules["probing"], sys.modules["probe.equations"], sys.modules["probe"]
        return answer, bool(scaled.stats.cache_hits)

    assert [fresh_start(f) for f in (2, 2, 3)] == [(2.0, False), (2.0, True), (3.0, False)]
