"""IMU logs as apps, loggers and ROS write them."""

from flatdisk.recording.logs.log import Hints, Log
from flatdisk.recording.logs.reader import read_log

__all__ = ["Hints", "Log", "read_log"]
