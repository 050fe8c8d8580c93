"""ROBOTIS's Dynamixel X servos, on Protocol 2.0."""

from flatdisk.hardware.dynamixel.checks import check_servos, limp
from flatdisk.hardware.dynamixel.driver import Dynamixels, validate
from flatdisk.hardware.dynamixel.emulator import DynamixelBus
from flatdisk.hardware.servos import ServoDevice

DEVICE = ServoDevice(validate, Dynamixels, DynamixelBus, check_servos, limp)
