"""Jaulin's law: move the inertia at full rate in the direction that lowers V the fastest."""

import math
from dataclasses import dataclass
from functools import cache

from flatdisk._jit import equation
from flatdisk.control.law import (
    BlockUpdate,
    Command,
    Law,
    Memory,
    Sensed,
    Settings,
    Update,
    full_rate,
    over_lanes,
)
from flatdisk.control.objectives import compiled_objective
from flatdisk.mechanics.body import greatest_inertia, inertia_at, least_inertia, rest_inertia
from flatdisk.mechanics.vectors import ZERO, Vector, multiply, norm, scale

# The disk of the slides, for which a weight of 1 was chosen.
_SLIDES_MOMENT = 2.5  # kg·m², in its plane at rest
_SLIDES_MOMENTUM = 25.0  # kg·m²/s
_SLIDES_SWING = 3.3  # kg·m², how far alignment takes I2 from rest


@equation
def _arguments(sensed: Sensed, settings: Settings, scalable: bool) -> tuple[float, ...]:
    """The values of `formula.ARGUMENTS`; if asked, in the units of the slides' disk."""
    body, axis = settings.body, settings.axis
    rate, inertia, rest = sensed.rate, inertia_at(body, sensed.sliders), rest_inertia(body)
    weight = settings.lyapunov.inertia_weight
    if scalable and settings.lyapunov.scale_to_body:
        size = 2.0 * _SLIDES_MOMENT / (rest.y + rest.z)
        weight *= _SLIDES_SWING / (size * (greatest_inertia(body).y - least_inertia(body).y))
        inertia, rest = scale(size, inertia), scale(size, rest)
        momentum = norm(multiply(inertia, rate))
        rate = scale(_SLIDES_MOMENTUM / momentum if momentum > 0.0 else 0.0, rate)
    return (*_numbers(rate), *_numbers(inertia), rest.y, rest.z, *_numbers(axis), weight)


@equation
def _numbers(a: Vector) -> tuple[float, float, float]:
    return a.x, a.y, a.z


@equation
def _steepest_descent(slope2: float, slope3: float, settings: Settings) -> Command:
    """u = -u_max · g / ‖g‖. Inside the boundary layer, u shrinks with g and does not chatter."""
    size = math.sqrt(slope2 * slope2 + slope3 * slope3)
    size = settings.lyapunov.boundary_layer if size < settings.lyapunov.boundary_layer else size
    gain = -full_rate(settings) / size if size > 0.0 else 0.0
    return Command(gain * slope2, gain * slope3, ZERO, 0.0)


@cache
def descent(formula: str, scalable: bool = True) -> Update:
    """The law for one run that lowers an objective."""
    objective = compiled_objective(formula)
    slopes = objective.slopes

    def update(sensed: Sensed, settings: Settings, memory: Memory) -> Command:
        slope2, slope3 = slopes(*_arguments(sensed, settings, scalable))
        return _steepest_descent(slope2, slope3, settings)

    update.__name__ = update.__qualname__ = f"descend_{objective.tag}_{scalable}"
    return equation(update)


def needs_sliders(settings: Settings) -> str | None:
    body = settings.body
    if body.slider_mass == 0.0 or body.stroke_min == body.stroke_max:
        return "it moves sliders, and this body has none (see body.slider_mass and body.stroke)"
    return None


def equilibrium(sensed: Sensed, settings: Settings) -> str | None:
    """Names a spin that no motion of the sliders can turn towards the target."""
    spinning = [axis for axis, rate in zip("xyz", sensed.rate, strict=True) if rate != 0.0]
    if not spinning:
        return "the body does not spin, and sliders cannot start it"
    if len(spinning) == 1 and sum(multiply(sensed.rate, settings.axis)) <= 0.0:
        return f"the spin is exactly about {spinning[0]}, and no motion of the sliders can leave it"
    return None


@dataclass(frozen=True, kw_only=True)
class LyapunovLaw(Law):
    unscaled_update: BlockUpdate
    """`update` where no lane has `scale_to_body`. SIMD code would work out the scales anyway."""


@cache
def lyapunov_law(name: str, formula: str) -> Law:
    value = compiled_objective(formula).value
    return LyapunovLaw(
        modes=(name,),
        update=over_lanes(descent(formula)),
        unscaled_update=over_lanes(descent(formula, scalable=False)),
        objective=lambda sensed, settings: value(*_arguments(sensed, settings, True)),
        refusal=needs_sliders,
        obstacle=equilibrium,
    )
