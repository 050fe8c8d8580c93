"""From a scenario to the world and the model that Gazebo loads."""

import math
from pathlib import Path

from flatdisk.errors import InputError
from flatdisk.mechanics.body import rest_inertia
from flatdisk.mechanics.vectors import multiply, scale, vector
from flatdisk.scenario.loading import changed
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body
from flatdisk.scenario.urdf import body_arguments, expand

_LONGEST_STEP_NS = 500_000  # DART's error is proportional to its step: see docs/simulators.md
_NEAR_CENTRE = 0.2  # of the greatest distance


def for_gazebo(scenario: Scenario) -> Scenario:
    """The scenario on Gazebo's clock, or an InputError if it asks for what the world lacks."""
    lacking = {
        "body.drag": scenario.body.drag,
        "control.max_torque": scenario.control.max_torque,
        "hardware.enabled": scenario.hardware.enabled,
        "lockstep": scenario.lockstep,
        "plant.engine": scenario.plant.engine != "builtin",
        "plant.kick": any(scenario.plant.kick),
    }
    if asked := [name for name, value in lacking.items() if value]:
        raise InputError(
            f"the Gazebo world cannot honour {' and '.join(asked)}: use flatdisk.launch.py"
        )
    if scenario.period_ns % 1_000_000:
        raise InputError(
            f"control.period = {scenario.period:g} s: Gazebo's IMU needs whole milliseconds"
        )
    return changed(scenario, {"use_sim_time": True})


def write_world(scenario: Scenario, folder: Path) -> Path:
    """Write the model and the world that includes it, and return the world's path."""
    model, world = folder.resolve() / "flatdisk.urdf", folder / "zero_gravity.sdf"
    steps = max(scenario.plant.substeps, math.ceil(scenario.period_ns / _LONGEST_STEP_NS))
    step = scenario.period / steps
    model.write_text(_model(scenario, step), encoding="utf-8")
    text = expand("worlds/zero_gravity.sdf.xacro", {"model": model, "step": step})
    world.write_text(text, encoding="utf-8")
    return world


def _model(scenario: Scenario, step: float) -> str:
    body = true_body(scenario)
    momentum = multiply(rest_inertia(body), vector(scenario.start.rate))
    arguments = body_arguments(scenario) | {
        "max_speed": _top_speed(scenario),
        "rest": body.rest,
        "period": scenario.period,
        "throw_torque": scale(1.0 / step, momentum),
    }
    return expand("urdf/gazebo.urdf.xacro", arguments)


def _top_speed(scenario: Scenario) -> float:
    """In m/s. Enough for the whole inertia rate everywhere but near the centre.

    Without a limit Gazebo makes each period's move in one step, and DART then loses momentum.
    """
    body = scenario.body
    slope = 4.0 * body.slider_mass * _NEAR_CENTRE * body.stroke[1]  # of the inertia, kg·m
    needed = scenario.control.max_inertia_rate / slope if slope else math.inf
    return min(needed, scenario.servo.max_speed)
