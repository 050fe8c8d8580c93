"""The parameters of the pilot: its estimator and its controller."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from flatdisk.control.axes import axis_name
from flatdisk.control.laws import law_name
from flatdisk.scenario.sections.section import (
    ZEROS,
    Limit,
    Number,
    Section,
    ThreeNumbers,
    Word,
    parameter,
)


class CombinationSection(Section):
    """When `combination` changes between alignment and precession."""

    switch_angle_deg: Number = parameter(5.0, "°", "Precession starts this near ±x.", gt=0, lt=90)
    hysteresis_deg: Number = parameter(
        10.0, "°", "Alignment returns when the wobble grows by this much.", gt=0, lt=90
    )
    dwell: Number = parameter(1.0, "s", "The least time between two changes.", ge=0)
    stall_time: Number = parameter(
        8.0, "s", "Alignment has stalled after this long without gaining 10% in angle.", gt=0
    )


class TorqueSection(Section):
    """The torque laws."""

    gain: Number = parameter(1.0, "N·m·s", "P, the rate gain of `damping` and `tracking`.", gt=0)
    variant: Annotated[Literal["full", "linear"], Word] = parameter(
        "full", "", "`tracking` cancels ω × Iω (full) or adds ω_r × Iω (linear)."
    )
    reference_rate: ThreeNumbers = parameter(
        ZEROS, "rad/s", "`tracking` follows ω_r = rate + amplitude · sin(frequency · t)."
    )
    reference_amplitude: ThreeNumbers = parameter(ZEROS, "rad/s", "See reference_rate.")
    reference_frequency: Number = parameter(0.0, "rad/s", "See reference_rate.", ge=0)
    bound_swing: Number = parameter(
        0.0, "", "The bound is max_torque · (1 - swing · sin²(frequency · t)).", ge=0, le=1
    )
    bound_frequency: Number = parameter(0.0, "rad/s", "See bound_swing.", ge=0)


class ControlSection(Section):
    """The controller. `law` and `axis` can be changed while it runs."""

    law: Annotated[str, AfterValidator(law_name)] = parameter("combination", "", "The law.")
    axis: Annotated[str, AfterValidator(axis_name)] = parameter(
        "+x", "", "The signed body axis to spin about, and to measure angles from."
    )
    either_sign: bool = parameter(
        False, "", "Take whichever end of `axis` is nearer at each release, and never flip."
    )
    park: Number = parameter(
        0.0, "m", "Where both pairs end after steering to ±x; 0 leaves that to the law.", ge=0
    )
    period: Number = parameter(
        0.005, "s", "Time between IMU samples, and so between updates.", ge=1e-6, le=10
    )
    max_inertia_rate: Limit = parameter(
        1.0, "kg·m²/s", "Bound on the norm of (dI2/dt, dI3/dt).", gt=0
    )
    max_torque: Number = parameter(
        0.0, "N·m", "Bound on the norm of the torque; 0 without a torque actuator.", ge=0
    )
    inertia_error: ThreeNumbers = parameter(
        ZEROS, "", "Relative error of each frame moment, as controller and estimator know it."
    )
    inertia_weight: Number = parameter(1.0, "", "Weight of the inertia term P.", ge=0)
    scale_to_body: bool = parameter(
        False, "", "Scale objectives and their weight to the body, its stroke and its spin."
    )
    boundary_layer: Number = parameter(
        0.0, "", "Below this norm of (Lg1V, Lg2V), the command shrinks in proportion.", ge=0
    )
    objectives: dict[str, str] = parameter({}, "", "Laws of your own: a formula for V, by name.")
    require_flight: bool = parameter(
        False, "", "Hold while the accelerometer says that the body is held, landed or struck."
    )
    combination: CombinationSection = CombinationSection.model_construct()
    torque: TorqueSection = TorqueSection.model_construct()


class EstimatorSection(Section):
    """The estimator."""

    flight_model: bool = parameter(
        False, "", "In flight, learn the gyro's bias and bridge clipping with Euler's equations."
    )

    learn_inertia: bool = parameter(
        False, "", "In flight, learn the frame's tensor and steer by it. Includes `flight_model`."
    )
    release_time: Number = parameter(
        0.1,
        "s",
        "Flight begins after this long of readings that fit `imu.offset`. Others need 0.1 s.",
        gt=0,
        le=0.1,
    )

    @property
    def filtered(self) -> bool:
        """Whether the rate filter runs."""
        return self.flight_model or self.learn_inertia


class ToldSection(Section):
    """What the pilot is told, where that differs from the simulated truth."""

    frame_inertia: ThreeNumbers = parameter(
        ZEROS, "kg·m²", "The drawing's moments, in place of the true tensor; zeros for the truth."
    )
    frame_products: ThreeNumbers = parameter(ZEROS, "kg·m²", "The drawing's, with those moments.")
    slider_mass_error: Number = parameter(0.0, "", "Relative error of `body.slider_mass`.", gt=-1)
    delay_error: Number = parameter(0.0, "s", "Added to `imu.delay`.", ge=-1, le=1)
    mounting_error: ThreeNumbers = parameter(
        ZEROS, "rad", "A turn of the IMU about the body's axes, added to `imu.mounting`."
    )
