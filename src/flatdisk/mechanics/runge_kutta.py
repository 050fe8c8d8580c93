"""Classical fourth-order Runge-Kutta on the quaternion's four numbers.

The method knows nothing of rotations, so the quaternion's norm drifts. Here are the two usual
cures: divide by the norm after each step, or feed the error back into the equation.
"""

from flatdisk._jit import equation
from flatdisk.mechanics.dynamics import Interval, Motion, momentum_rate, tensor_during
from flatdisk.mechanics.tensor import solve
from flatdisk.mechanics.vectors import Quaternion, add_scaled, compose, norm, normalised


@equation
def _slope(motion: Motion, interval: Interval, fraction: float, gain: float) -> Motion:
    """The state's derivative, with dq/dt = ½ q ⊗ (0, ω) + gain · (1 - |q|²) q."""
    q, momentum = motion
    rate = solve(tensor_during(interval, fraction), momentum)
    pull = gain * (1.0 - (q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z))
    return Motion(
        compose(q, Quaternion(pull, 0.5 * rate.x, 0.5 * rate.y, 0.5 * rate.z)),
        momentum_rate(momentum, rate, interval.torque, interval.drag),
    )


@equation
def _moved(motion: Motion, h: float, slope: Motion) -> Motion:
    q, dq = motion.attitude, slope.attitude
    return Motion(
        Quaternion(q.w + h * dq.w, q.x + h * dq.x, q.y + h * dq.y, q.z + h * dq.z),
        add_scaled(motion.momentum, h, slope.momentum),
    )


@equation
def _step(motion: Motion, interval: Interval, gain: float) -> Motion:
    h = interval.duration
    k1 = _slope(motion, interval, 0.0, gain)
    k2 = _slope(_moved(motion, 0.5 * h, k1), interval, 0.5, gain)
    k3 = _slope(_moved(motion, 0.5 * h, k2), interval, 0.5, gain)
    k4 = _slope(_moved(motion, h, k3), interval, 1.0, gain)
    return _moved(motion, h / 6.0, _moved(_moved(_moved(k1, 2.0, k2), 2.0, k3), 1.0, k4))


@equation
def runge_kutta(motion: Motion, interval: Interval) -> Motion:
    """Advance by one step, then divide the quaternion by its norm."""
    moved = _step(motion, interval, 0.0)
    return Motion(normalised(moved.attitude), moved.momentum)


@equation
def baumgarte(motion: Motion, interval: Interval) -> Motion:
    """Advance by one step, while feedback draws the quaternion's norm towards 1.

    An error in the norm falls by e for each radian that the body turns. A gain that follows the
    spin suits any time scale, and is never stiffer than the motion itself.
    """
    return _step(motion, interval, 0.5 * norm(solve(tensor_during(interval, 0.0), motion.momentum)))
