"""`Simulator` under its former name, until its last users have changed over."""

from flatdisk._jit.lanes import read
from flatdisk.simulation.imu import ImuSample
from flatdisk.simulation.simulator import Simulator
from flatdisk.simulation.truth import Truth
from flatdisk.simulation.world import Rig

__all__ = ["Plant", "Truth"]


class Plant(Simulator):
    advance = Simulator.step

    @property
    def imu(self) -> ImuSample:
        return ImuSample(self.sample.gyro, self.sample.force)

    @property
    def _rig(self) -> Rig:
        return read(self._world, Rig, 0)
