"""The draws that need mechanics: frames that can exist, and spins of a given momentum."""

import math
from typing import Any

import numpy as np

from flatdisk.mechanics.body import rest_inertia
from flatdisk.mechanics.tensor import Tensor, apply, as_matrix, inverted
from flatdisk.mechanics.vectors import Floats, Quaternion, Vector, divide, dot, rotate, vector
from flatdisk.scenario.distributions import Distribution, directions
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body

FRAME = "body.frame_inertia", "body.frame_products"
SPINS = "direction", "momentum", "thrown"
SHARES = 6  # the most uniform numbers that one draw takes


def crooked_frames(scenario: Scenario, draw: Distribution, shares: Floats) -> dict[str, list[Any]]:
    """Frames built from the drawing: what the pilot is told, or else the scenario's frame.

    Each step reshapes the second moments of the mass, ∫ r rᵀ dm, so some body has every result.
    """
    drawing = scenario.told if any(scenario.told.frame_inertia) else scenario.body
    tensor = as_matrix(Tensor(vector(drawing.frame_inertia), vector(drawing.frame_products)))
    mass = 0.5 * np.trace(tensor) * np.eye(3) - tensor
    size, thickness, ovality, tilt_deg = draw.arguments
    scale, lifted = 1.0 + size * (2.0 * shares[:, 0] - 1.0), thickness * shares[:, 1]
    oval, long_way = ovality * shares[:, 2], math.pi * shares[:, 3]
    half_tilt = 0.5 * math.radians(tilt_deg) * np.sqrt(shares[:, 4])
    about, zero = 2.0 * math.pi * shares[:, 5], np.zeros(len(shares))
    sine = np.sin(half_tilt)
    turn = Quaternion(np.cos(half_tilt), zero, sine * np.cos(about), sine * np.sin(about))  # type: ignore[arg-type]

    shaped = np.zeros((len(shares), 3, 3))
    axle = np.array([zero + 1.0, zero, zero])
    long = np.array([zero, np.cos(long_way), np.sin(long_way)])
    short = np.array([zero, -np.sin(long_way), np.cos(long_way)])
    for axis, share in ((axle, 1.0), (long, 1.0 + oval), (short, 1.0 - oval)):
        stretch = np.sqrt(share * (1.0 if axis is axle else 1.0 - lifted))
        shaped += _outer(stretch * np.array(rotate(turn, Vector(*axis))), axis)
    tilted = np.array(rotate(turn, Vector(*axle)))
    second = (shaped[:, :, None, :, None] * mass * shaped[:, None, :, None, :]).sum(axis=(3, 4))
    second += _outer(0.5 * lifted * tensor[0, 0] * tilted, tilted)
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = scale * second.transpose(1, 2, 0)
    columns = (yy + zz, zz + xx, xx + yy), (-xy, -xz, -yz)
    return {
        n: list(map(tuple, np.transpose(c).tolist())) for n, c in zip(FRAME, columns, strict=True)
    }


def _outer(a: Floats, b: Floats) -> Floats:
    return a.T[:, :, None] * b.T[:, None, :]


class Spins:
    """Each run's starting spin. Its momentum's direction is drawn, so ω depends on its body."""

    def __init__(self, scenario: Scenario, draw: Distribution, shares: Floats) -> None:
        low, high, *wobbles = draw.arguments or (1.0, 1.0)
        sizes = low + shares[:, 2] * (high - low)
        self._sizes = sizes if draw.kind == "momentum" else None
        self._headings = _near_axle(shares, *wobbles) if wobbles else directions(shares)
        about_x = 1.0 / rest_inertia(true_body(scenario)).x if draw.kind == "momentum" else 1.0
        unit = draw.nominal if draw.kind == "direction" else (about_x, 0.0, 0.0)
        self.stand_ins = np.outer(sizes, unit)
        """Rates with as much momentum, for the checks of a scenario. Runs can share them."""

    def rates(self, inertia: Tensor) -> Floats:
        """In rad/s, for bodies whose tensor holds an array of each number."""
        nominal = apply(inertia, Vector(*self.stand_ins.T))
        sizes = np.sqrt(dot(nominal, nominal)) if self._sizes is None else self._sizes
        momentum = Vector(*(sizes * self._headings.T))
        diagonal, crooked = divide(momentum, inertia.moments), apply(inverted(inertia), momentum)
        return np.where(np.any(inertia.products, axis=0), crooked, diagonal).T


def _near_axle(shares: Floats, least_deg: float, most_deg: float) -> Floats:
    """Unit vectors at a uniform angle from +x or from -x."""
    wobble = np.radians(least_deg + shares[:, 0] * (most_deg - least_deg))
    phase, along = 2.0 * math.pi * shares[:, 1], np.copysign(np.cos(wobble), shares[:, 3] - 0.5)
    return np.column_stack([along, np.sin(wobble) * np.cos(phase), np.sin(wobble) * np.sin(phase)])
