"""The names of frames and joints, which the URDF and the messages share."""

import math
from collections.abc import Iterable

from flatdisk.mechanics.body import Pair

WORLD = "world"
BODY = "base_link"
IMU = "imu_link"

JOINTS = ("slider_y_plus", "slider_y_minus", "slider_z_plus", "slider_z_minus")
"""Each joint's position is its slider's distance from the centre, so a pair reads the same."""


def slider_pairs(joints: Iterable[str], positions: Iterable[float]) -> Pair:
    """Each pair's mean position. Joints may come in any order; a missing one reads as NaN."""
    found = dict(zip(joints, positions, strict=False))
    y_plus, y_minus, z_plus, z_minus = (found.get(name, math.nan) for name in JOINTS)
    return Pair(0.5 * (y_plus + y_minus), 0.5 * (z_plus + z_minus))
