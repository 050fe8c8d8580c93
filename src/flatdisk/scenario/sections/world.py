"""The parameters of the simulated world, and of how a flight in it begins."""

from typing import Annotated, Literal

from flatdisk.scenario.sections.section import ZEROS, Number, Section, ThreeNumbers, Word, parameter


class StartSection(Section):
    """The simulated body's first state. Its attitude starts at the identity."""

    rate: ThreeNumbers = parameter((1e-5, 10.0, 0.0), "rad/s", "ω in the body frame.")


class PlantSection(Section):
    """The simulated world."""

    engine: Annotated[Literal["builtin", "mujoco", "gazebo"], Word] = parameter(
        "builtin", "", "What moves the body."
    )
    integrator: Annotated[str, Word] = parameter(
        "munthe_kaas", "", "The built-in engine's scheme: see integrators.md."
    )
    substeps: int = parameter(1, "", "Integration steps in one control period.", ge=1, le=1000)
    kick: ThreeNumbers = parameter(ZEROS, "N·m·s", "An angular impulse in the body frame.")
    kick_time: Number = parameter(0.0, "s", "When the kick comes.", ge=0)
