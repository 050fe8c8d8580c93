"""Expands the xacro files in urdf/ and worlds/ with a scenario's numbers."""

from collections.abc import Mapping

import xacro

from flatdisk import paths
from flatdisk.scenario.schema import Scenario


def robot_description(scenario: Scenario) -> str:
    """The URDF of the scenario's body. A rigid body has no slider links or joints."""
    return expand("urdf/flatdisk.urdf.xacro", body_arguments(scenario))


def body_arguments(scenario: Scenario) -> dict[str, object]:
    """The arguments of urdf/flatdisk.urdf.xacro."""
    body = scenario.body
    return {
        "frame_inertia": body.frame_inertia,
        "frame_products": body.frame_products,
        "mass": body.mass,
        "centre": body.centre,
        "tyre_width": scenario.throw.tyre_width,
        "slider_mass": body.slider_mass,
        "stroke": body.stroke,
        "radius": body.radius,
        "max_speed": scenario.servo.max_speed,
        "imu_offset": scenario.imu.offset,
        "imu_mounting": scenario.imu.mounting,
    }


def expand(file: str, arguments: Mapping[str, object]) -> str:
    """The XML that one of the package's xacro files gives. A tuple becomes "1.0 2.0 3.0"."""
    mappings = {
        name: " ".join(map(str, value)) if isinstance(value, tuple) else str(value)
        for name, value in arguments.items()
    }
    document = xacro.process_file(str(paths.share() / file), mappings=mappings)
    return str(document.toprettyxml(indent="  "))
