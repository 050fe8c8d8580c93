"""An identified body as a scenario. Each needs a flight, and marks what the log cannot decide."""

from typing import Any

import numpy as np
from transforms3d.euler import euler2mat, mat2euler

from flatdisk.errors import InputError
from flatdisk.estimation.identification.inertia_fit import Identification
from flatdisk.mechanics.body import Pair, tensor_at
from flatdisk.mechanics.tensor import as_matrix, from_matrix
from flatdisk.mechanics.vectors import Floats
from flatdisk.scenario.checks import MAX_TURN_PER_STEP
from flatdisk.scenario.parameter_file import format_parameters
from flatdisk.scenario.parameters import to_parameters
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body

_NO_SCALE = "A gyro cannot tell the inertia's scale"


def principal_scenario(found: Identification) -> str:
    """A rigid body on its principal axes, which flies the first toss again."""
    normal, across = found.body.axes[2].direction, found.body.axes[1].direction
    into_body = np.array([normal, across, np.cross(normal, across)])
    parameters = _rigid(found, into_body)
    del parameters["body.frame_products"]
    parameters["imu.mounting"] = np.round(mat2euler(into_body), 4).tolist()
    remarks = (
        "x is the axis of the greatest moment, and z that of the least.",
        f"{_NO_SCALE}: multiply frame_inertia by the true greatest moment.",
    )
    return _text(found, remarks, parameters, "imu.mounting")


def tensor_scenario(found: Identification) -> str:
    """The same on the sensor's axes, with the whole tensor."""
    remarks = (
        "The axes are the sensor's.",
        f"{_NO_SCALE}: multiply frame_inertia and frame_products by the true greatest moment.",
    )
    return _text(found, remarks, _rigid(found, np.eye(3)), "body.frame_products")


def wheel_scenario(found: Identification, wheel: Scenario, sliders: Floats | None) -> str:
    """`wheel` with the frame that the fit leaves, once its sliders are taken out."""
    body, into_body = true_body(wheel), euler2mat(*wheel.imu.mounting)
    place = Pair(body.rest, body.rest) if sliders is None else Pair(*sliders)
    drawn, fitted = as_matrix(tensor_at(body, place)), into_body @ _tensor(found) @ into_body.T
    frame = as_matrix(tensor_at(body._replace(slider_mass=0.0), place))
    frame = frame - drawn + fitted * np.trace(drawn) / np.trace(fitted)
    least, middle, greatest = np.linalg.eigvalsh(frame)
    if not greatest - middle - least < 0.1 * greatest or least <= 0.0:
        raise InputError(
            "no frame with this scenario's sliders has the fitted inertia: "
            "check imu.mounting, body.slider_mass, and that the sliders were at body.rest"
        )
    told = {"told.frame_inertia": [0.0] * 3, "told.frame_products": [0.0] * 3}
    changes = {**_frame(frame), **told, "control.inertia_error": [0.0] * 3, **_drag(found)}
    remarks = (
        f"The sliders were at {place.y:.4g} m and {place.z:.4g} m.",
        f"{_NO_SCALE}: the sum of the three moments is kept as the scenario had it.",
    )
    return _text(found, remarks, to_parameters(wheel) | changes, "body.frame_products")


def _tensor(found: Identification) -> Floats:
    """On the sensor's axes. The greatest moment is 1."""
    axes = np.array([axis.direction for axis in found.body.axes])
    return np.asarray(
        axes.T * [found.body.min_over_max.value, found.body.mid_over_max.value, 1.0] @ axes
    )


def _frame(tensor: Floats) -> dict[str, Any]:
    """To six digits. Noise can leave a flat body just too flat, which is put right."""
    least, middle, greatest = np.linalg.eigvalsh(tensor)
    normal = np.linalg.eigh(tensor)[1][:, 2]
    excess = max((1.0 + 2e-5) * greatest - middle - least, 0.0)
    tensor = tensor + excess / 2 * (np.eye(3) - np.outer(normal, normal))
    moments, products = from_matrix(
        tensor.round(6 - int(np.floor(np.log10(greatest * 1.001)))) + 0.0
    )
    return {"body.frame_inertia": list(moments), "body.frame_products": list(products)}


def _drag(found: Identification) -> dict[str, Any]:
    return {"body.drag": round(max(found.body.drag.value, 0.0), 4)}


def _rigid(found: Identification, into_body: Floats) -> dict[str, Any]:
    flight, tensor = found.flights[0], into_body @ _tensor(found) @ into_body.T
    rate = into_body @ flight.model[0]
    fastest = np.linalg.norm(tensor @ rate) / found.body.min_over_max.value
    parameters = {
        "duration": round(min(float(flight.time[-1] - flight.time[0]), 60.0), 3),
        **_frame(tensor),
        "body.slider_mass": 0.0,
        "body.stroke": [0.0, 0.0],
        "body.rest": 0.0,
        **_drag(found),
        "start.rate": rate.round(4).tolist(),
        "control.law": "hold",
        "control.period": float(
            f"{min(0.005, 0.6 * MAX_TURN_PER_STEP / max(fastest, found.body.drag.value)):.1g}"
        ),
        "estimator.flight_model": True,
    }
    if clipped := [np.abs(flight.gyro).max() for flight in found.flights if flight.clipped]:
        parameters["imu.range"] = round(float(max(clipped)), 4)
    return parameters


def _text(
    found: Identification, remarks: tuple[str, str], parameters: dict[str, Any], axes_in: str
) -> str:
    body = found.body
    reasons = {
        "body.frame_inertia": body.min_over_max.undecided or body.mid_over_max.undecided,
        "body.drag": body.drag.undecided,
        axes_in: next(filter(None, (axis.undecided for axis in body.axes)), None),
    }
    marks = [f"UNDECIDED, {name}: {reason}." for name, reason in reasons.items() if reason]
    lines = f"Fitted by flatdisk identify. {remarks[0]}", remarks[1], *marks
    return "".join(f"# {line}\n" for line in lines) + format_parameters(parameters)
