"""An identified body as a scenario, which flies its first flight again and serves `estimate`."""

import numpy as np
from transforms3d.euler import mat2euler

from flatdisk.estimation.identification.inertia_fit import Identification
from flatdisk.scenario.checks import MAX_TURN_PER_STEP
from flatdisk.scenario.parameter_file import format_parameters

_PREAMBLE = """\
# Fitted by flatdisk identify. x is the axis of the greatest moment, and z that of the least.
# A gyro cannot tell the inertia's scale: multiply frame_inertia by the true greatest moment.
"""


def fragment_text(found: Identification) -> str:
    """Needs a flight. A value that the log cannot decide is written as fitted, and marked."""
    body, flight = found.body, found.flights[0]
    least, middle = body.min_over_max.value, body.mid_over_max.value
    excess = max(1.0 + 2e-5 - least - middle, 0.0)  # noise can leave a flat body just too flat
    moments = np.array([1.0, middle + excess / 2, least + excess / 2]).round(5)
    normal, across = body.axes[2].direction, body.axes[1].direction
    into_body = np.array([normal, across, np.cross(normal, across)])
    rate = into_body @ flight.model[0]
    fastest = max(np.linalg.norm(moments * rate) / moments.min(), body.drag.value)
    parameters = {
        "duration": round(min(float(flight.time[-1] - flight.time[0]), 60.0), 3),
        "body.frame_inertia": moments.tolist(),
        "body.slider_mass": 0.0,
        "body.stroke": [0.0, 0.0],
        "body.rest": 0.0,
        "body.drag": round(max(body.drag.value, 0.0), 4),
        "start.rate": rate.round(4).tolist(),
        "control.law": "hold",
        "control.period": float(f"{min(0.005, 0.6 * MAX_TURN_PER_STEP / fastest):.1g}"),
        "imu.mounting": np.round(mat2euler(into_body), 4).tolist(),
        "estimator.flight_model": True,
    }
    if clipped := [np.abs(flight.gyro).max() for flight in found.flights if flight.clipped]:
        parameters["imu.range"] = round(float(max(clipped)), 4)
    reasons = {
        "body.frame_inertia": body.min_over_max.undecided or body.mid_over_max.undecided,
        "body.drag": body.drag.undecided,
        "imu.mounting": next(filter(None, (axis.undecided for axis in body.axes)), None),
    }
    marks = [f"# UNDECIDED, {name}: {reason}.\n" for name, reason in reasons.items() if reason]
    return "".join([_PREAMBLE, *marks, format_parameters(parameters)])
