"""Builds the estimator, the supervisor and the inner loop that a scenario describes."""

from flatdisk.control.inner_loop import InnerLoop
from flatdisk.control.supervisor import Supervisor
from flatdisk.estimation.attitude import Estimator
from flatdisk.estimation.flight import FlightDetector
from flatdisk.estimation.rates import BIAS_DEVIATION
from flatdisk.mechanics.vectors import vector
from flatdisk.scenario import settings
from flatdisk.scenario.schema import Scenario


def estimator(scenario: Scenario) -> Estimator:
    model = settings.flight_model(scenario) if scenario.estimator.flight_model else None
    offset = vector(scenario.imu.offset)
    return Estimator(scenario.period, settings.mounting(scenario), offset, model)


def supervisor(scenario: Scenario) -> Supervisor:
    control = scenario.control
    detector = FlightDetector(vector(scenario.imu.offset)) if control.require_flight else None
    told = settings.control_settings(scenario)
    least_spin = 6.0 * scenario.imu.noise + 3.0 * BIAS_DEVIATION if scenario.imu.noise else 0.0
    return Supervisor(control.law, control.axis, told, control.objectives, detector, least_spin)


def inner_loop(scenario: Scenario) -> InnerLoop:
    body, limits = settings.true_body(scenario), settings.limits(scenario)
    return InnerLoop(body, limits, scenario.period, scenario.timeout)
