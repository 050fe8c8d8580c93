import pytest
from support.dialects import is_the_motion, random_log, read_as_advised

from flatdisk.errors import InputError


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_one_motion_in_any_dialect_is_read_right_or_refused_with_the_cause(tmp_path, first):
    for seed in range(first, first + 30):
        content, felt = random_log(seed)
        (path := tmp_path / "log.txt").write_bytes(content)
        try:
            log, _ = read_as_advised(path)
        except InputError as error:  # only gravity can tell the size of a count
            refusal = str(error)
            log, _ = read_as_advised(path, gyro_unit="0.06103516 deg/s")
            assert (felt, "the size of one count" in refusal) == (False, True), seed
        assert is_the_motion(log, felt), seed
