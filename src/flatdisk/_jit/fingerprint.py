"""A digest of all that a kernel's machine code depends on.

numba looks only at the kernel's own file, and would go on running an old copy of an equation
that was edited elsewhere. This follows the names that the code uses, however they were imported.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

_LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy")  # their versions stand for them
_OPTIONS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")
_EMPTY = CellType()


def fingerprint(*things: Any) -> str:
    """Of functions, constants and numba types, and of everything that they refer to."""
    words = [_toolchain(), *_describe(things, set())]
    return hashlib.sha256("\n".join(words).encode()).hexdigest()[:32]


@cache
def _toolchain() -> str:
    """This folder generates code that no function's names lead to."""
    files = sorted(set(Path(__file__).parent.glob("*.py")) - {Path(__file__).with_name("cache.py")})
    own = b"".join(path.read_bytes() for path in files)
    versions = sys.version, llvmlite.__version__, numba.__version__, np.__version__
    options = [getattr(numba.config, name, None) for name in _OPTIONS]
    return f"{versions} {options} {hashlib.sha256(own).hexdigest()}"


def _describe(thing: Any, seen: set[Any]) -> Iterator[str]:
    thing = getattr(thing, "py_func", thing)
    if isinstance(thing, FunctionType) and not _is_library(thing.__module__):
        yield f"{thing.__module__}.{thing.__qualname__}"
        if thing not in seen:
            seen.add(thing)
            captured = [cell.cell_contents for cell in thing.__closure__ or () if cell != _EMPTY]
            yield from _describe((thing.__code__, thing.__defaults__, *captured), seen)
            yield from _globals(thing.__globals__, sorted(_names(thing.__code__)), seen)
    elif isinstance(thing, CodeType):
        yield f"{thing.co_code.hex()} {thing.co_names} {thing.co_varnames}"
        yield from _describe(thing.co_consts, seen)
    elif isinstance(thing, type) and hasattr(thing, "_fields"):
        yield f"{thing.__module__}.{thing.__name__} {vars(thing).get('_field_defaults')}"
        yield from _describe((thing._fields, *thing.__annotations__.values()), seen)
    elif isinstance(thing, type) and issubclass(thing, Enum):
        yield repr(list(thing))
    elif isinstance(thing, numba.types.BaseNamedTuple):
        yield from _describe((thing.instance_class, *thing.types), seen)
    elif isinstance(thing, tuple | list):
        yield f"{type(thing).__name__} of {getattr(thing, '_fields', len(thing))}"
        for item in thing:
            yield from _describe(item, seen)
    elif isinstance(thing, frozenset):  # whose order changes from process to process
        yield repr(sorted(map(repr, thing)))
    elif isinstance(thing, np.ndarray):
        yield f"{thing.dtype} {thing.shape} {hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, numba.types.Type):
        yield str(thing)
    else:
        yield getattr(thing, "__name__", None) or repr(thing)


def _globals(space: dict[str, Any], names: list[str], seen: set[Any]) -> Iterator[str]:
    """A name may also be an attribute of a module that the function uses."""
    for value in (space[name] for name in names if name in space):
        yield from _describe(value, seen)
        if isinstance(value, ModuleType) and not _is_library(value.__name__):
            visit = value, tuple(names)
            if visit not in seen:
                seen.add(visit)
                yield from _globals(vars(value), names, seen)


def _names(code: CodeType) -> set[str]:
    inner = (_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*inner)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES
