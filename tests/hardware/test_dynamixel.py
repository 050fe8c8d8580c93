import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flatdisk.hardware.dynamixel.protocol import GOAL_POSITION, Packet, PacketFinder, encode

FROM_THE_MANUAL = [
    (Packet(1, 0x01), "FF FF FD 00 01 03 00 01 19 4E"),
    (Packet(1, 0x55, b"\x00\x06\x04\x26"), "FF FF FD 00 01 07 00 55 00 06 04 26 65 5D"),
    (
        Packet(1, 0x03, b"\x74\x00\x00\x02\x00\x00"),
        "FF FF FD 00 01 09 00 03 74 00 00 02 00 00 CA 89",
    ),
    (Packet(254, 0x82, b"\x84\0\4\0\1\2"), "FF FF FD 00 FE 09 00 82 84 00 04 00 01 02 CE FA"),
]
AWKWARD = st.lists(st.sampled_from([0xFF, 0xFD, 0x00, 0x03]), max_size=30).map(bytes)


@pytest.mark.parametrize(("packet", "text"), FROM_THE_MANUAL)
def test_packets_are_those_of_the_manual(packet, text):
    assert encode(packet) == bytes.fromhex(text)
    assert PacketFinder().feed(bytes.fromhex(text)) == [packet]


def test_a_goal_that_looks_like_a_header_is_stuffed():
    data = encode(Packet(1, 0x03, b"\x74\x00" + GOAL_POSITION.pack(-131073)))
    assert data[5:-2].hex(" ") == "0a 00 03 74 00 ff ff fd fd ff"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(AWKWARD, AWKWARD, st.integers(1, 20))
def test_any_packet_is_found_after_any_noise_in_any_pieces(parameters, noise, size):
    packet, finder = Packet(7, 0x03, parameters), PacketFinder()
    data = noise + encode(packet)
    pieces = [data[at : at + size] for at in range(0, len(data), size)]
    assert [found for piece in pieces for found in finder.feed(piece)] == [packet]


def test_any_flipped_bit_loses_that_packet_alone():
    (first, _), (second, _) = FROM_THE_MANUAL[1:3]
    for bit in range(8 * len(encode(first))):
        damaged = bytearray(encode(first))
        damaged[bit // 8] ^= 1 << bit % 8
        assert PacketFinder().feed(bytes(damaged) + encode(second)) == [second]
