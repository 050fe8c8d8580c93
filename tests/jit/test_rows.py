import numpy as np
import pytest

from flatdisk._jit import kernel
from flatdisk._jit.lanes import aligned_zeros, record_in
from flatdisk._jit.rows import if_less, root, row_of, set_row, unit_row

LAYOUT = np.dtype([("wide", "f8", (4, 11)), ("narrow", "f4", (4, 19))])


def work(field):
    a, b = row_of(field), row_of(field, 1)
    mixed = root(abs(a * b - 0.3)) / (2.5 + b) + unit_row(field, 9)
    set_row(field, 2, if_less(a, 0.1, mixed, if_less(b, a, 0.5 * a, b)))


@pytest.mark.parametrize("name", LAYOUT.names)
def test_compiled_rows_give_the_bits_of_numpy_and_touch_no_other_row(name):
    compiled, plain = records = np.zeros(2, LAYOUT)
    records[name] = np.random.default_rng(0).normal(size=LAYOUT[name].shape)
    compiled_work = kernel(work)
    kernel(lambda record: compiled_work(record[name]))(compiled)
    work(plain[name])
    assert compiled.tobytes() == plain.tobytes()


def test_a_record_is_a_view_of_memory_that_must_be_long_enough():
    @kernel
    def mark(memory):
        record_in(memory, LAYOUT)["wide"][1, 0] = 7.0

    memory = aligned_zeros(3, LAYOUT.itemsize // 8)
    assert [row.ctypes.data % 64 for row in memory] == [0, 0, 0]
    mark(memory[1])
    assert np.argwhere(memory).tolist() == [[1, 11]]
    with pytest.raises(ValueError, match="too little memory"):
        mark(memory[0, : LAYOUT.itemsize // 8 - 1])
