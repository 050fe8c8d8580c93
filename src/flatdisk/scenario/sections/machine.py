"""The parameters of the machine itself: its body, its servos and its IMU."""

import math

from flatdisk.scenario.sections.section import (
    ZEROS,
    Limit,
    Number,
    Section,
    ThreeNumbers,
    TwoNumbers,
    parameter,
)


class BodySection(Section):
    """The true body. x is the disk's normal; the sliders run along y and z."""

    frame_inertia: ThreeNumbers = parameter(
        (4.0, 2.0, 2.0), "kg·m²", "Moments about x, y and z, without the sliders."
    )
    frame_products: ThreeNumbers = parameter(
        ZEROS, "kg·m²", "The xy, xz and yz elements of the frame's tensor, signed as in a URDF."
    )
    slider_mass: Number = parameter(4.5, "kg", "Each of the four; 0 for a rigid body.", ge=0)
    stroke: TwoNumbers = parameter((0.0, 1.0), "m", "A slider's least and greatest distance.")
    rest: Number = parameter(
        math.sqrt(1 / 18), "m", "Where the sliders start, and where Jaulin's laws draw them.", ge=0
    )
    drag: Number = parameter(0.0, "1/s", "λ in the drag torque -λL.", ge=0)
    radius: Number = parameter(1.0, "m", "For the URDF and the views only.", gt=0)


class ServoSection(Section):
    """What drives the sliders."""

    max_speed: Limit = parameter(math.inf, "m/s", "Of each slider.", gt=0)
    max_acceleration: Limit = parameter(math.inf, "m/s²", "Of each slider.", gt=0)
    timeout: Number = parameter(
        0.05, "s", "A command older than this, or than three periods if longer, is stale.", gt=0
    )


class ImuSection(Section):
    """The IMU. Only the plant reads `bias`, `resolution` and `accelerometer_noise`."""

    noise: Number = parameter(0.0, "rad/s", "Standard deviation of a gyro sample.", ge=0)
    bias: ThreeNumbers = parameter(ZEROS, "rad/s", "Of the gyro, on the sensor's axes.")
    resolution: Number = parameter(0.0, "rad/s", "One count of the gyro; 0 for none.", ge=0)
    range: Limit = parameter(math.inf, "rad/s", "Where each axis of the gyro clips.", gt=0)
    accelerometer_noise: Number = parameter(0.0, "m/s²", "Standard deviation of a sample.", ge=0)
    delay: Number = parameter(
        0.0, "s", "Age of a sample on arrival, rounded to whole periods.", ge=0, le=1
    )
    offset: ThreeNumbers = parameter(ZEROS, "m", "The sensor's position in the body frame.")
    mounting: ThreeNumbers = parameter(
        ZEROS, "rad", "Roll, pitch and yaw of the sensor in the body frame, as in a URDF."
    )
