import math
import random

import numpy as np
import pytest

from flatdisk.hardware.witmotion import protocol as witmotion
from flatdisk.hardware.witmotion.protocol import Decoder, FrameFinder, Register, encode_frame
from flatdisk.mechanics.vectors import Vector


@pytest.fixture(scope="module")
def capture(shared):
    return (shared / "data/witmotion/capture.bin").read_bytes()


def sample_bytes(rate):
    force = encode_frame(witmotion.FORCE, Vector(0.0, 0.0, 9.8), witmotion.FORCE_RANGE)
    return force + encode_frame(witmotion.GYRO, Vector(rate, 0.0, 0.0), witmotion.GYRO_RANGE)


def test_every_frame_of_a_real_capture_is_found(capture):
    finder = FrameFinder()
    kinds = [frame.kind for frame in finder.feed(capture)]
    assert kinds == [0x51, 0x52, 0x53, 0x54] * 2017
    assert finder.skipped == 0


def test_the_real_capture_reads_in_si_units(capture):
    samples = Decoder().feed(capture)
    assert len(samples) == 2017
    assert np.degrees(samples[0].gyro) == pytest.approx([-0.671, -1.343, 1.282], abs=1e-3)
    weight = np.median([math.hypot(*sample.specific_force) for sample in samples])
    assert weight == pytest.approx(9.81, rel=0.05)


@pytest.mark.parametrize("size", [1, 7, 64])
def test_the_size_of_the_pieces_does_not_matter(capture, size):
    data, decoder = capture[:8800], Decoder()
    pieces = [data[at : at + size] for at in range(0, len(data), size)]
    assert [s for piece in pieces for s in decoder.feed(piece)] == Decoder().feed(data)


def test_bursts_of_noise_between_samples_cost_none_of_them(capture):
    draw = random.Random(0)
    rows = [capture[at : at + 44] for at in range(0, len(capture), 44)]
    noisy = b"".join(b"\x55\x52" + draw.randbytes(draw.randrange(30)) + row for row in rows)
    found, clean = ([s[:2] for s in Decoder().feed(data)] for data in (noisy, capture))
    assert set(found) <= set(clean)
    assert len(found) >= 0.99 * len(clean)  # one false start in 256 passes the checksum


@pytest.mark.parametrize("at", range(22))
def test_a_corrupt_byte_costs_one_sample_and_the_next_says_so(at):
    data = bytearray(b"".join(sample_bytes(rate) for rate in range(5)))
    data[44 + at] ^= 0x10
    samples = Decoder().feed(bytes(data))
    assert [(round(s.gyro.x), s.periods) for s in samples] == [(0, 1), (1, 1), (3, 2), (4, 1)]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_rate_beyond_the_range_clips_and_does_not_wrap(sign):
    (sample,) = Decoder().feed(sample_bytes(sign * 50.0))
    assert math.degrees(sample.gyro.x) == pytest.approx(sign * 2000, abs=0.1)


def test_writes_are_the_vendors_bytes():
    assert witmotion.register_write(Register.UNLOCK, witmotion.KEY).hex(" ") == "ff aa 69 88 b5"
    assert witmotion.register_write(Register.RATE, witmotion.RATE_CODES[200]).hex() == "ffaa030b00"
    assert witmotion.register_write(Register.READ, 0x1F).hex() == "ffaa271f00"


def test_the_answer_to_a_read_is_not_counted_as_a_lost_sample():
    answer, decoder = bytes.fromhex("555f e803 0000 ffff 0100 9e"), Decoder()
    samples = decoder.feed(sample_bytes(0) + sample_bytes(1) + answer + sample_bytes(2))
    assert [sample.periods for sample in samples] == [1, 1, 1]
    assert decoder.registers == (1000, 0, 65535, 1)
