"""The ROS 2 nodes. No other package imports ROS."""

from flatdisk.dependencies import shortcomings

if problem := shortcomings():  # a node or a launch file may start without the command
    raise SystemExit(f"flatdisk: {problem}")
