"""Between a servo's counts and the position of its pair of sliders."""

import math
from typing import NamedTuple

COUNTS_A_TURN = 4096
OVERTRAVEL = 0.005  # m that the mechanical stops may lie outside the stroke


class Rack(NamedTuple):
    """One pinion between two racks. The stroke takes less than a turn.

    A servo forgets its whole turns when it loses power, so only the angle within a turn is used.
    """

    id: int
    zero: int  # counts at the inner end of the stroke
    sign: int  # +1 if the counts rise as the sliders move out, else -1
    radius: float  # m, of the pinion's pitch circle
    inner: float  # m, the ends of the stroke
    outer: float

    @property
    def step(self) -> float:
        """How far one count moves the sliders out, in m."""
        return self.sign * self.radius * math.tau / COUNTS_A_TURN

    @property
    def middle(self) -> float:
        return 0.5 * (self.inner + self.outer)

    def counts(self, position: float) -> float:
        """On the turn of `zero`."""
        return self.zero + (position - self.inner) / self.step

    def unwrapped(self, counts: float) -> float:
        """The inverse of `counts`."""
        return self.inner + (counts - self.zero) * self.step

    def position(self, counts: float) -> float:
        """In m from the centre, on the turn that is nearest to the middle of the stroke."""
        middle = self.middle
        return middle + math.remainder(self.unwrapped(counts) - middle, self.radius * math.tau)

    def is_possible(self, position: float) -> bool:
        return self.inner - OVERTRAVEL <= position <= self.outer + OVERTRAVEL
