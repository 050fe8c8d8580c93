"""All that knows numba. Two decorators let one equation serve Python and compiled code.

Neither turns on fast-math, so scalar code, SIMD code and plain Python round alike. That is
why a campaign's row, its replay and a lock-step run of the nodes agree.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted, register_jitable

from flatdisk._jit import internals
from flatdisk._jit.cache import NotCompiledError, without_compiling

__all__ = [
    "NotCompiledError",
    "equation",
    "is_jitted",
    "kernel",
    "specialised_kernel",
    "with_stages",
    "without_compiling",
]

F = TypeVar("F", bound=Callable[..., Any])
Stage = tuple[Callable[..., Any], Sequence[Any], Any]  # with examples of its arguments and result


def equation(function: F) -> F:
    """Mark a small function that stays plain Python, and is inlined where a kernel calls it."""
    if internals.USABLE:
        internals.inline_in_kernels(function)
    else:
        register_jitable(forceinline=True, error_model="numpy")(function)
    return function


def kernel(function: F) -> F:
    """Compile a function on first use, and keep the machine code on disk."""
    dispatcher = numba.njit(error_model="numpy", nogil=True)(function)
    if internals.USABLE and is_jitted(dispatcher):
        internals.adopt(dispatcher)
    return cast(F, dispatcher)


def specialised_kernel(function: F, name: str) -> F:
    """A kernel from a closure. `name` tells it from the other closures of the same code."""
    function.__name__ = function.__qualname__ = f"{function.__name__}_{name}"
    return kernel(function)


def with_stages(loop: Any, stages: Sequence[Stage], rest: Sequence[Any]) -> Callable[..., None]:
    """The kernel `loop` with `stages` as its first arguments. `rest` are examples of the others.

    It calls the stages through pointers, so one piece of machine code serves them all. If one of
    them is plain Python, the loop runs uncompiled.
    """
    functions = [function for function, _, _ in stages]
    if not all(map(is_jitted, functions)):
        return partial(getattr(loop, "py_func", loop), *functions)
    calls = [numba.typeof(result)(*map(numba.typeof, given)) for _, given, result in stages]
    signature = *map(numba.types.FunctionType, calls), *map(numba.typeof, rest)
    return partial(loop.compile(signature), *functions)
