"""The `flight_log` node: leads a run on real devices, and writes the estimated state."""

import math
import time

from sensor_msgs.msg import Imu

from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.vectors import ZERO, norm
from flatdisk.nodes.lead import LeadNode
from flatdisk.nodes.messages import quaternion_of, vector_of
from flatdisk.nodes.pairing import WithSliders
from flatdisk.nodes.process import serve
from flatdisk.scenario import settings

_OVERTIME = 5.0  # s of waiting for the last sample, when the IMU has failed


class FlightLogNode(LeadNode):
    sections = ("body.", "control.inertia_error", "duration")

    def __init__(self) -> None:
        super().__init__("flight_log")
        self._body = settings.told_body(self.scenario)
        self._sliders = Pair(self._body.rest, self._body.rest)
        self._start_ns: int | None = None
        self._time = -1.0  # s, of the last row
        self._began = time.monotonic()
        WithSliders(self, Imu, "imu/data", self._add)
        self.every(0.1, self._watch_time)

    def _add(self, imu: Imu, stamp_ns: int, sliders: Pair | None) -> None:
        """Stale positions are taken to be the last known."""
        self._sliders, rate = sliders or self._sliders, vector_of(imu.angular_velocity)
        if not (self.ready and math.isfinite(norm(rate))):
            return
        if self._start_ns is None:
            self._start_ns, self._began = stamp_ns, time.monotonic()
        seconds = (stamp_ns - self._start_ns) / 1e9
        if seconds > self._time:
            self._time, self.finished = seconds, seconds >= self.scenario.duration
            state = *quaternion_of(imu.orientation), *rate, *inertia_at(self._body, self._sliders)
            self.record((seconds, *state, *self._sliders, *ZERO))

    def _watch_time(self) -> None:
        if self.paused:
            self._began = time.monotonic()
        elif time.monotonic() - self._began > self.scenario.duration + _OVERTIME:
            self.finished = True


def main() -> None:
    serve(FlightLogNode)


if __name__ == "__main__":
    main()
