import numpy as np

from flatdisk.hardware.replay import Replay


def test_a_log_keeps_its_pace_and_goes_on_where_its_time_jumps_back():
    gyro = np.arange(12.0).reshape(4, 3)
    replay = Replay(np.array([100.0, 100.5, 3.0, 4.0]), gyro, -gyro)
    played = [replay.poll(now * 10**8) for now in (70, 74, 75, 84, 85)]
    assert [[s.stamp_ns // 10**8 for s in bunch] for bunch in played] == [
        [70],
        [],
        [75] * 2,
        [],
        [85],
    ]
    assert played[-1][0][1:] == ((9, 10, 11), (-9, -10, -11))
    assert replay.finished
