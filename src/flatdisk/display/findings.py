"""The result of `identify`, as text and as JSON."""

import json
import math
from typing import Any

from flatdisk.estimation.identification.inertia_fit import Axis, Finding, Identification, Properties

_AXIS_NAMES = ("min", "mid", "max")


def with_error(finding: Finding) -> str:
    """As "0.0672 ± 0.0018", to two figures of the error."""
    if finding.undecided:
        return "undecided"
    places = min(max(1 - math.floor(math.log10(finding.error + 1e-12)), 1), 5)
    return f"{finding.value:.{places}f} ± {max(finding.error, 1e-5):.{places}f}"


def as_text(found: Identification) -> str:
    body, flights = found
    seconds = sum(flight.time[-1] - flight.time[0] for flight in flights)
    rows = {
        "flights": f"{len(flights)}, {seconds:.1f} s in all",
        "Imin/Imax": _shown(body.min_over_max),
        "Imid/Imax": _shown(body.mid_over_max),
        "drag, 1/s": _shown(body.drag),
    }
    if flights:
        rows |= {f"I{name} axis": _shown(a) for name, a in zip(_AXIS_NAMES, body.axes, strict=True)}
        residuals = sorted(flight.residual for flight in flights)
        rows["residual"] = f"{residuals[len(flights) // 2]:.2g} rad/s in the median flight"
    return "\n".join(f"{label:<11}{value}" for label, value in rows.items())


def as_json(found: Identification, notes: list[str]) -> str:
    """An undecided value is null, and `undecided` gives the reason under its name."""
    flights = [
        {
            "start": float(flight.time[0]),
            "end": float(flight.time[-1]),
            "residual": flight.residual,
            "clipped": flight.clipped,
            **_fields(flight.alone),
        }
        for flight in found.flights
    ]
    return json.dumps({**_fields(found.body), "flights": flights, "notes": notes}, allow_nan=False)


def _shown(finding: Finding | Axis) -> str:
    if finding.undecided:
        return f"undecided: {finding.undecided}"
    if isinstance(finding, Finding):
        return with_error(finding)
    direction = ", ".join(f"{part:+.3f}" for part in finding.direction)
    return f"({direction}) ± {max(math.degrees(finding.error), 0.01):.2f}°"


def _fields(body: Properties) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    undecided = {}
    numbers = {
        "min_over_max": body.min_over_max,
        "mid_over_max": body.mid_over_max,
        "drag": body.drag,
    }
    for name, (value, error, reason) in numbers.items():
        fields[name], fields[f"{name}_error"] = (None, None) if reason else (value, error)
        undecided[name] = reason
    for name, (direction, error, reason) in zip(_AXIS_NAMES, body.axes, strict=True):
        fields[f"{name}_axis"] = None if reason else direction.tolist()
        fields[f"{name}_axis_error_deg"] = None if reason else math.degrees(error)
        undecided[f"{name}_axis"] = reason
    return fields | {"undecided": {name: reason for name, reason in undecided.items() if reason}}
