"""A law of your own, as a class. Once installed: flatdisk simulate passive --law washout."""

import numpy as np

from flatdisk.control.law import Command, Sensed, Settings

TIME_CONSTANT = 1.0  # s, a little longer than one wobble


class Washout:
    """Drains the wobble's energy: each in-plane moment grows while its own rate is the larger.

    Taking out the slow mean keeps the sliders from running to their stops.
    Each run gets a new instance, and so does each swap to this law.
    """

    def __init__(self) -> None:
        self.mean: np.ndarray | None = None

    def update(self, sensed: Sensed, settings: Settings) -> Command:
        _, wy, wz = sensed.rate
        gradient = np.array([wy**2 - wz**2, wz**2 - wy**2])
        if self.mean is None:
            self.mean = gradient
        self.mean = self.mean + settings.period / TIME_CONSTANT * (gradient - self.mean)
        wobble = gradient - self.mean
        size = np.linalg.norm(wobble)
        if size == 0.0:
            return Command(0.0, 0.0)
        return Command(*(settings.limits.inertia_rate * wobble / size))
