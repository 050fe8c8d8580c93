"""The `estimator` node: imu/data_raw in, imu/data out, in the body frame and with orientation."""

from collections.abc import Mapping

from sensor_msgs.msg import Imu

from flatdisk import pilot as parts
from flatdisk.mechanics.body import Pair
from flatdisk.nodes.base import StackNode
from flatdisk.nodes.health import WARN
from flatdisk.nodes.messages import in_frame, put_imu, put_quaternion, stamp_of, vector_of
from flatdisk.nodes.pairing import WithSliders
from flatdisk.nodes.process import serve
from flatdisk.scenario import names


class EstimatorNode(StackNode):
    sections = ("body.", "control.inertia_error", "control.period", "estimator.", "imu.")

    def __init__(self) -> None:
        super().__init__("estimator")
        self._estimator = parts.estimator(self.scenario)
        self._message = in_frame(Imu(), names.BODY)
        self._publisher = self.create_publisher(Imu, "imu/data", 10)
        if self.scenario.estimator.flight_model:
            WithSliders(self, Imu, "imu/data_raw", self._update)
        else:
            self.listen(Imu, "imu/data_raw", lambda raw: self._update(raw, stamp_of(raw), None))

    def values(self) -> Mapping[str, object]:
        return {"flying": self._estimator.flying}

    def _update(self, raw: Imu, stamp_ns: int, sliders: Pair | None) -> None:
        gyro, force = vector_of(raw.angular_velocity), vector_of(raw.linear_acceleration)
        estimate = self._estimator.update(stamp_ns, gyro, force, sliders)
        put_imu(self._message, stamp_ns, estimate.rate, estimate.specific_force)
        put_quaternion(self._message.orientation, estimate.attitude)
        self._publisher.publish(self._message)
        if estimate.note:
            self.health.flag(WARN, estimate.note)


def main() -> None:
    serve(EstimatorNode)


if __name__ == "__main__":
    main()
