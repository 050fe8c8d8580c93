"""Refuses scenarios whose values are each valid, but cannot work together."""

import math
import re

from flatdisk.control.laws import BUILT_IN
from flatdisk.control.objectives import compiled_objective
from flatdisk.errors import InputError
from flatdisk.mechanics.body import least_inertia, rest_inertia
from flatdisk.mechanics.inertia import check_moments
from flatdisk.mechanics.integrators import INTEGRATORS
from flatdisk.mechanics.vectors import Vector, add, multiply, norm, vector
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body

MAX_PERIODS = 2_000_000
MAX_TURN_PER_STEP = 0.3  # rad; beyond it the integrators lose their accuracy
MAX_TURN_PER_PERIOD = 1.0  # rad; beyond it a law no longer sees the wobble that it must follow


def check(scenario: Scenario) -> None:
    """Raise an InputError for the first thing that is wrong, the choice of law aside."""
    _check_body(scenario)
    if not scenario.hardware.enabled:
        check_length(scenario)
    _check_step(scenario)
    _check_control(scenario)
    if scenario.plant.integrator not in INTEGRATORS:
        raise InputError(
            f"unknown plant.integrator {scenario.plant.integrator!r}: "
            f"choose from {', '.join(INTEGRATORS)}"
        )


def check_kick(scenario: Scenario, momentum: Vector, impulse: Vector) -> None:
    """Refuse a kick in mid-run after which the step would be too coarse."""
    rate = norm(add(momentum, impulse)) / min(least_inertia(true_body(scenario)))
    if not rate * scenario.period <= _allowed_turn(scenario):
        raise InputError("it is not finite, or it leaves a spin too fast for the step")


def _allowed_turn(scenario: Scenario) -> float:
    return min(MAX_TURN_PER_PERIOD, MAX_TURN_PER_STEP * scenario.plant.substeps)


def _check_body(scenario: Scenario) -> None:
    body = scenario.body
    try:
        check_moments(body.frame_inertia)
    except InputError as error:
        raise InputError(f"body.frame_inertia: {error}") from None
    low, high = body.stroke
    if not 0 <= low <= high:
        raise InputError(f"body.stroke = [{low}, {high}]: it must be [min, max], from 0 up")
    if not low <= body.rest <= high:
        raise InputError(f"body.rest = {body.rest:g} lies outside body.stroke, [{low}, {high}]")


def check_length(scenario: Scenario) -> None:
    """Refuse a run that is too long to simulate. Real devices may run for ever."""
    if scenario.duration > MAX_PERIODS * scenario.period:
        raise InputError(
            f"duration = {scenario.duration:g} s is over the limit of {MAX_PERIODS:,} control "
            f"periods, which is {MAX_PERIODS * scenario.period:g} s here: give a shorter --duration"
        )


def _fastest_rate(scenario: Scenario) -> float:
    """The most that the body can turn in a second: all its momentum about the least moment."""
    body, torque = true_body(scenario), scenario.control.torque
    inertia = rest_inertia(body)
    momentum = norm(multiply(inertia, vector(scenario.start.rate)))
    momentum += norm(vector(scenario.plant.kick))
    reference = norm(vector(torque.reference_rate)) + norm(vector(torque.reference_amplitude))
    return max(momentum / min(least_inertia(body)), reference, body.drag)


def _check_step(scenario: Scenario) -> None:
    rate, period, substeps = _fastest_rate(scenario), scenario.period, scenario.plant.substeps
    allowed = _allowed_turn(scenario)
    if rate * period > allowed:
        remedy = f"set control.period to {0.95 * allowed / rate:.2g} or less"
        if rate * period <= MAX_TURN_PER_PERIOD:
            remedy += f", or plant.substeps to {math.ceil(rate * period / MAX_TURN_PER_STEP)}"
        raise InputError(
            f"the step of {period / substeps:g} s is too coarse for this spin, "
            f"which can reach {rate:.3g} rad/s: {remedy}"
        )


def _check_control(scenario: Scenario) -> None:
    control = scenario.control
    if math.isinf(control.max_inertia_rate) and math.isinf(scenario.servo.max_speed):
        raise InputError("give control.max_inertia_rate or servo.max_speed a finite value")
    if scenario.estimator.flight_model and control.max_torque:
        raise InputError(
            "estimator.flight_model would take the actuator's torque for gyro bias: "
            "turn it off, or set control.max_torque to 0"
        )
    if min(control.inertia_error) <= -1:
        raise InputError("control.inertia_error must stay above -1, or a moment would vanish")
    for name, formula in control.objectives.items():
        if name.lower() in BUILT_IN or not re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII):
            raise InputError(
                f"control.objectives: {name!r} cannot name a law: use letters, digits and _, "
                "and no built-in law's name"
            )
        try:
            compiled_objective(formula)
        except InputError as error:
            raise InputError(f"control.objectives.{name}: {error}") from None
