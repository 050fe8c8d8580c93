"""Rebuilds a run from a stack's bag, as far as the bag is whole."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flatdisk.control.axes import axis_name
from flatdisk.errors import InputError, require
from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.vectors import Floats
from flatdisk.recording.mcap_file import is_unclosed
from flatdisk.recording.runs import Run
from flatdisk.scenario import names
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body

_LARGEST_RECORD = 2**28  # bytes; more can only be damage


def _xyz(field: Any) -> tuple[float, float, float]:
    return field.x, field.y, field.z


def _motion(attitude: Any, rate: Any) -> tuple[float, ...]:
    return attitude.w, *_xyz(attitude), *_xyz(rate)


def _sliders(joints: Any) -> Pair:
    return names.slider_pairs(joints.name, joints.position)


_NUMBERS: dict[str, Callable[[Any], tuple[float, ...]]] = {
    "ground_truth": lambda m: _motion(m.pose.pose.orientation, m.twist.twist.angular),
    "imu/data": lambda m: _motion(m.orientation, m.angular_velocity),
    "joint_states": _sliders,
    "torque": lambda m: _xyz(m.wrench.torque),
    "inertia_rate": lambda m: _xyz(m.vector),
}
_LABELS = ("mode", "target")


class _Stream:
    """A stamped topic. Of messages that repeat a stamp, the last counts."""

    def __init__(self) -> None:
        self._stamps, self._published, self._numbers = array("q"), array("q"), array("d")

    def add(self, stamp: Any, published_ns: int, numbers: tuple[float, ...]) -> None:
        if np.isfinite(sum(numbers)):
            self._stamps.append(stamp.sec * 10**9 + stamp.nanosec)
            self._published.append(published_ns)
            self._numbers.extend(numbers)

    def __len__(self) -> int:
        return len(self._stamps)

    def stamps(self) -> NDArray[np.int64]:
        return np.unique(self._stamps)

    def numbers_at(self, stamps: NDArray[np.int64]) -> Floats:
        return np.reshape(self._numbers, (len(self), -1))[_newest(self._stamps, stamps)]

    def published_at(self, stamps: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.asarray(self._published)[_newest(self._stamps, stamps)]


def read_bag_run(path: Path, scenario: Scenario, warn: Callable[[str], object]) -> Run:
    """From a bag's folder or its MCAP file: the truth if it has that, or else the estimate."""
    streams: dict[str, _Stream] = defaultdict(_Stream)
    labels: dict[str, dict[int, str]] = defaultdict(dict)
    for topic, published_ns, message in _messages(path, warn):
        if topic in _LABELS:
            labels[topic][published_ns] = message.data
        else:
            streams[topic].add(message.header.stamp, published_ns, _NUMBERS[topic](message))
    motion = streams["ground_truth"] or streams["imu/data"]
    if not (motion and streams["joint_states"]):
        raise InputError(f"{path} holds no run: that needs joint_states and imu/data")
    stamps = motion.stamps()
    sliders = streams["joint_states"].numbers_at(stamps)
    inertia = np.column_stack(inertia_at(true_body(scenario), Pair(*sliders.T)))
    torque = streams["torque"].numbers_at(stamps) if streams["torque"] else np.zeros_like(inertia)
    # The controller announces a mode just before the first command that follows from it.
    commanded = (streams["inertia_rate"] or motion).published_at(stamps)
    modes = labels["mode"] or {0: scenario.control.law}
    axes = {at: axis_name(axis) for at, axis in labels["target"].items()}
    mode, axis = (
        np.array(list(changes.values()))[_newest(list(changes), commanded)]
        for changes in (modes, axes or {0: scenario.control.axis})
    )
    time = (stamps - stamps[0]) / 1e9
    table = np.column_stack([time, motion.numbers_at(stamps), inertia, sliders, torque])
    return Run.from_table(table, mode, axis)


def _newest(times: Any, wanted: NDArray[np.int64]) -> NDArray[np.intp]:
    """For each wanted time, the index of the last of `times` up to it, or else of the first."""
    order = np.argsort(times, kind="stable")
    return order[np.maximum(np.searchsorted(np.asarray(times)[order], wanted, "right") - 1, 0)]


def _messages(path: Path, warn: Callable[[str], object]) -> Iterator[tuple[str, int, Any]]:
    """The topic without its namespace, the time of publication in ns, and the message."""
    reader, typesys = require("mcap.reader", "bags"), require("rosbags.typesys", "bags")
    types = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    files = sorted(path.glob("*.mcap")) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path} holds no .mcap file, and only MCAP bags can be shown")
    sources: dict[str, str] = {}
    for file in files:
        if is_unclosed(file):
            warn(f"{file} was never closed, so the run may have gone on after its end")
        with file.open("rb") as stream:
            records = reader.NonSeekingReader(stream, True, record_size_limit=_LARGEST_RECORD)
            try:
                for schema, channel, message in records.iter_messages(log_time_order=False):
                    if topic := _known_topic(channel.topic, sources):
                        decoded = types.deserialize_cdr(message.data, schema.name)
                        yield topic, message.publish_time, decoded
            except InputError:
                raise
            except Exception:  # each kind of damage has its own
                if not sources:
                    raise InputError(
                        f"{file} is no MCAP file, or is damaged at its start"
                    ) from None
                warn(f"{file} is cut short or damaged, and was read up to there")


def _known_topic(full_name: str, sources: dict[str, str]) -> str | None:
    topic = next((t for t in (*_NUMBERS, *_LABELS) if full_name.endswith(f"/{t}")), None)
    if topic and sources.setdefault(topic, full_name) != full_name:
        raise InputError(f"the bag mixes two stacks: it has {sources[topic]} and {full_name}")
    return topic
