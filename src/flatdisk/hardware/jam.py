"""Tells a jammed pair of sliders from one that rests, lags, sags, reverses or brakes."""

_STANDING = 0.012  # m/s
_INWARD, _OUTWARD = 0.9, 0.5  # of a servo's full drive. The spin's pull may take most of it.
_BRAKING_MARGIN = 3.0


class JamWatch:
    """A pair is jammed if it stands while its servo strains, or after stopping dead.

    It must do so for `patience` s. The distance to the goal is no sign: a free servo with a low
    gain stands centimetres off. Speeds come from the positions, since the servo's own lags.
    """

    def __init__(self, acceleration: float, patience: float) -> None:
        self._acceleration, self._patience_ns = acceleration, round(patience * 1e9)
        self._stamp_ns = self._free_ns = 0
        self._position = self._speed = 0.0
        self._crashed = False

    def update(self, stamp_ns: int, position: float, effort: float | None) -> bool:
        """Whether it is jammed. Takes m, and no effort while the servo is not being driven."""
        dt = (stamp_ns - self._stamp_ns) / 1e9
        speed = abs(position - self._position) / dt if dt > 0.0 else 0.0
        if effort is None or dt <= 0.0 or speed >= _STANDING:
            self._crashed, self._free_ns = False, stamp_ns
        else:
            self._crashed |= self._speed > _BRAKING_MARGIN * self._acceleration * dt + _STANDING
            if not self._crashed and -_INWARD < effort < _OUTWARD:
                self._free_ns = stamp_ns
        self._stamp_ns, self._position = stamp_ns, position
        self._speed = 0.0 if effort is None else speed
        return stamp_ns - self._free_ns >= self._patience_ns
