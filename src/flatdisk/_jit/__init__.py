"""All that knows numba. Two decorators let one equation serve Python and compiled code.

Neither turns on fast-math, so scalar code, SIMD code and plain Python round alike. That is
why a campaign's row, its replay and a lock-step run of the nodes agree.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted, register_jitable

from flatdisk._jit.cache import keep_on_disk

__all__ = ["equation", "is_jitted", "kernel", "specialised_kernel"]

F = TypeVar("F", bound=Callable[..., Any])


def equation(function: F) -> F:
    """Mark a small function that stays plain Python, and is inlined where a kernel calls it."""
    register_jitable(forceinline=True, error_model="numpy")(function)
    return function


def kernel(function: F) -> F:
    """Compile a function on first use, and keep the machine code on disk."""
    dispatcher = numba.njit(error_model="numpy", nogil=True)(function)
    if is_jitted(dispatcher):
        keep_on_disk(dispatcher)
    return cast(F, dispatcher)


def specialised_kernel(function: F, name: str) -> F:
    """A kernel from a closure. `name` tells it from the other closures of the same code."""
    function.__name__ = function.__qualname__ = f"{function.__name__}_{name}"
    return kernel(function)
