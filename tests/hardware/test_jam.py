import pytest

from flatdisk.hardware.jam import JamWatch


def first_alarm(positions, efforts):
    """In ms from the first of these readings, which are 5 ms apart and in mm."""
    watch = JamWatch(acceleration=5.0, patience=0.02)
    watch.update(10**9, positions[0] / 1e3, None)
    for step, (position, effort) in enumerate(zip(positions, efforts, strict=True), start=1):
        if watch.update(10**9 + step * 5_000_000, position / 1e3, effort):
            return 5 * (step - 1)
    return None


def test_a_pair_that_stops_dead_is_jammed_before_its_servo_strains():
    assert first_alarm([50, 51, 52] + [52] * 8, [0.3] * 11) == 10 + 20


@pytest.mark.parametrize("effort", [0.6, -1.0])
def test_a_pair_that_does_not_set_off_is_jammed(effort):
    assert first_alarm([50] * 10, [0.0, 0.2] + [effort] * 8) == 5 + 20


@pytest.mark.parametrize(
    ("positions", "efforts"),
    [
        ([50, 50.375, 50.625] + [50.75] * 9, [0.1] * 12),
        ([50, 50.25, 50.375, 50.4, 50.375, 50.25, 50], [-1.0] * 7),
        ([50] * 12, [-0.8] * 12),
        ([50, 51] + [52] * 10, [None] * 12),
    ],
    ids=["braking", "reversing at full drive", "holding against the spin", "not driven"],
)
def test_a_free_pair_is_not(positions, efforts):
    assert first_alarm(positions, efforts) is None
