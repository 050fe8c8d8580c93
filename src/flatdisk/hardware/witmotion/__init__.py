"""WitMotion IMUs that speak the standard serial protocol, such as the WT901 and BWT901."""

from flatdisk.hardware.imu import ImuDevice
from flatdisk.hardware.witmotion.checks import check_imu
from flatdisk.hardware.witmotion.driver import WitMotion, validate
from flatdisk.hardware.witmotion.emulator import EmulatedWitMotion
from flatdisk.hardware.witmotion.protocol import FORCE_RANGE, GYRO_RANGE

DEVICE = ImuDevice(validate, WitMotion, EmulatedWitMotion, check_imu, GYRO_RANGE, FORCE_RANGE)
