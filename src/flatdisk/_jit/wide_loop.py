"""A loop over lanes that the compiler is told to vectorise wider than it would by itself.

An integration step is one long chain of operations that each wait for the last. Stepping
several SIMD registers' worth of lanes together fills those waits. numba has no way to ask for
that, so this loop is written out with LLVM's hint on it. It changes no result.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from flatdisk._jit.lanes import Block


def wide_loop(body: Callable[[Block, int, int], None], block: Block, count: int, step: int) -> None:
    """Call the equation `body(block, lane, step)` for the first `count` lanes.

    LLVM complains on standard error of a body that it cannot vectorise.
    """
    for lane in range(count):
        body(block, lane, step)


@overload(wide_loop, jit_options={"forceinline": True}, strict=False)
def _compiled(body: Any, block: Any, count: Any, step: Any) -> Callable[..., Any]:
    return lambda body, block, count, step: _hinted_loop(body, block, count, step)


@intrinsic
def _hinted_loop(typing: Any, body: Any, block: Any, count: Any, step: Any) -> Any:
    call = typing.resolve_function_type(body, (block, types.intp, types.intp), {})

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        with cgutils.for_range(builder, args[2]) as loop:
            context.get_function(body, call)(builder, (args[1], loop.index, args[3]))
            last_block = builder.block
        width = 16 if binding.get_host_cpu_features().get("avx512f") else 8  # two registers
        hint = builder.module.add_metadata(["llvm.loop.vectorize.width", ir.IntType(32)(width)])
        hints = builder.module.add_metadata([hint])
        hints.operands = (hints, hint)  # a loop's list of hints must begin with itself
        last_block.terminator.set_metadata("llvm.loop", hints)
        return context.get_dummy_value()

    return types.none(body, block, types.intp, types.intp), generate
