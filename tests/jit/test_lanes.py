from typing import NamedTuple

import numba

from flatdisk._jit.lanes import LANES, new_block, read, read_all, write
from flatdisk.mechanics.body import Pair


class Nested(NamedTuple):
    first: float
    pair: Pair


def test_a_value_stays_in_its_lanes_and_its_class():
    block, value = new_block(Pair, Nested), Nested(1.0, Pair(2.0, 3.0))
    write(block, [1, LANES - 1], value)
    assert read(block, Nested, 1) == read(block, Nested, LANES - 1) == value
    assert read(block, Pair, 1) == read(block, Nested, 2).pair == (0.0, 0.0)
    assert read_all(block, Nested, 3).pair.z.tolist() == [0.0, 3.0, 0.0]


def test_compiled_code_reads_and_writes_where_python_does():
    @numba.njit
    def move(block):
        write(block, 7, read(block, Nested, 3).pair)

    block = new_block(Pair, Nested)
    write(block, 3, Nested(1.0, Pair(2.0, 3.0)))
    move(block)
    assert read(block, Pair, 7) == (2.0, 3.0)
