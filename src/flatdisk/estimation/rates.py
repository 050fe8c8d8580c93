"""The rate filter: Euler's equations find the gyro's bias and the frame's tensor.

It is an extended Kalman filter on the model in rate_model.py. Where the readings fit that model
worse than their noise explains, it trusts the model less. After a knock it takes the rate afresh.
"""

from typing import NamedTuple

from flatdisk._jit import equation, kernel
from flatdisk._jit.rows import row_of, set_row
from flatdisk.estimation.kalman import UNIT_VECTORS, absorb, part, project, put
from flatdisk.estimation.rate_memory import Kept, forget_flight, learnt_frame, reset_states
from flatdisk.estimation.rate_model import (
    BIAS,
    BIAS_DEVIATION,
    DRAG,
    MOMENTS,
    MOVERS,
    PRODUCTS,
    RATE,
    SIZE,
    FlightModel,
    Inertia,
    advance,
    corrected,
    expected_reading,
)
from flatdisk.mechanics.body import Pair, tensor_at
from flatdisk.mechanics.tensor import Tensor, inverted
from flatdisk.mechanics.vectors import (
    ZERO,
    Vector,
    add_scaled,
    clamp,
    divide,
    dot,
    norm,
    rotate,
    scale,
    subtract,
)

_BIAS_PROCESS_NOISE = 1e-5  # rad/s/√s
_RATE_PROCESS_NOISE = 1e-4  # rad/s/√s, from torques that the model lacks
_FRAME_PROCESS_NOISE = 1e-4  # 1/√s, of the least moment
_CURVATURE = 0.2  # of a step of the tensor: the error that linearising may have left in it
_NOISE_FLOOR = 5e-4  # rad/s
_SLIDER_NOISE = 1e-4  # of the rate, from the resolution of the slider positions
_SLIDER_JITTER = 3e-4  # s
_MISFIT_TIME = 0.25  # s over which the innovations' size is averaged
_GATE = 25.0  # a squared, normalised innovation above this was a knock
_YOUTH = 0.5  # s in which the filter is so open that a knock spoils all it has learnt
_MOVE = 0.002  # of the moments: a smaller change is no motion of the sliders
_LESSON_TIME = 1.0  # s for which a motion of the sliders tells the tensor's scale
# The filter sleeps through a steady spin: one that seeks only the bias, and one that learns.
_QUIET_TIMES = (2.0, 0.3)  # s before it does
_QUIET_SHARES = (0.02, 0.0)  # of the rate: how far steady readings stray, beside their noise
_WILDEST_BIAS = 6.0 * BIAS_DEVIATION  # more than this is a wrong model, and no bias


class GyroSample(NamedTuple):
    reading: Vector  # rad/s, sensor frame
    sliders: Pair  # m, when it was taken
    dt: float  # s since the last; 0 if the motion in between is unknown
    jitter: float  # rad/s, its error from not knowing just when it was taken


@equation
def is_clipped(reading: float, gyro_range: float) -> bool:
    """Whether a reading is at the end of the range, give or take the last few counts."""
    return abs(reading) >= 0.999 * gyro_range


@equation
def _restart(kept: Kept, reading: Vector) -> None:
    """Take the rate from one sample, with so wide a variance that the update sets it."""
    if kept["age"] < _YOUTH:
        forget_flight(kept)
    kept["misfit"] = max(kept["misfit"], 1.0)
    put(kept["state"], RATE, reading)
    reset_states(kept["covariance"], RATE, (0.1 + 0.3 * norm(reading)) ** 2)


@equation
def _predict(kept: Kept, now: Inertia, drag: float, dt: float) -> None:
    covariance, transition, moved = kept["covariance"], kept["transition"], kept["moved"]
    last = Inertia(Tensor(part(kept["moments"], 0), now.tensor.products), part(kept["pace"], 0))
    advance(kept["state"], last, now, drag, dt, transition)
    for i in range(3):
        row = transition[i, 0] * row_of(covariance, 0)
        for k in range(1, MOVERS):
            row = row + transition[i, k] * row_of(covariance, k)
        set_row(moved, i, row)
    for i in range(3):
        set_row(covariance, i, row_of(moved, i))
        for j in range(3, SIZE):
            covariance[j, i] = moved[i, j]
        for j in range(i + 1):
            total = 0.0
            for k in range(MOVERS):
                total += moved[i, k] * transition[j, k]
            covariance[i, j] = covariance[j, i] = total
        covariance[i, i] += (_RATE_PROCESS_NOISE * kept["misfit"] ** 2) ** 2 * dt
        covariance[BIAS + i, BIAS + i] += _BIAS_PROCESS_NOISE**2 * dt
    kept["age"] += dt


@equation
def _reading_variance(kept: Kept, sample: GyroSample, now: Inertia, model: FlightModel) -> float:
    """The gyro's noise, and the sliders': positions that come late or seldom move in jerks."""
    pace = norm(divide(now.pace, now.tensor.moments))
    jerk = norm(divide(subtract(now.pace, part(kept["pace"], 0)), now.tensor.moments))
    kept["unrest"] = max(_SLIDER_JITTER * pace + model.period * jerk, 0.9 * kept["unrest"])
    sliding = (_SLIDER_NOISE + kept["unrest"]) ** 2 * dot(sample.reading, sample.reading)
    return max(model.gyro_noise, _NOISE_FLOOR) ** 2 + sliding + sample.jitter**2


@kernel
def _correct(kept: Kept, gyro: Vector, noise: float, model: FlightModel) -> bool:
    """Learn from the axes that are not clipped. False if the model does not explain them."""
    state, covariance = kept["state"], kept["covariance"]
    for i in range(3):
        if is_clipped(gyro[i], model.gyro_range):
            continue
        innovation = gyro[i] - expected_reading(state, model.mounting, i, kept["row"])
        variance = project(covariance, kept["row"], kept["spread"]) + kept["misfit"] * noise
        normalised = innovation**2 / variance
        growth = (min(normalised, _GATE) - 1.0) * min(model.period / _MISFIT_TIME, 0.1) / 3.0
        kept["misfit"] = clamp(kept["misfit"] * (1.0 + growth), 1.0 + kept["distrust"], 1e4)
        if not normalised <= _GATE:
            return False
        absorb(state, covariance, kept["spread"], innovation, variance)
    wild = norm(subtract(part(state, BIAS), part(kept["prior"], BIAS))) > _WILDEST_BIAS
    if wild or (model.learns and not _is_possible(learnt_frame(kept, model))):
        kept["age"], kept["distrust"] = 0.0, min(5.0 * kept["misfit"], 1e3)
        return False
    return True


@equation
def _is_possible(frame: Tensor) -> bool:
    """Whether it is positive definite."""
    minor = frame.moments.x * frame.moments.y - frame.products.x**2
    return min(frame.moments.x, minor, inverted(frame).moments.z) > 0.0


@equation
def _loosen_frame(kept: Kept, before: Tensor, dt: float, model: FlightModel) -> None:
    """Keep the filter from being sure of a tensor that is still on the move."""
    after = learnt_frame(kept, model)
    moments = subtract(after.moments, before.moments)
    products = subtract(after.products, before.products)
    variance = _CURVATURE**2 * (dot(moments, moments) + dot(products, products)) / 6.0
    variance += (_FRAME_PROCESS_NOISE * min(model.body.frame_inertia)) ** 2 * dt
    for i in range(MOMENTS, DRAG):
        kept["covariance"][i, i] += variance


@equation
def _keep_scale(kept: Kept, before: Vector, now: Inertia) -> None:
    """Undo a change of scale, which still sliders cannot show and which noise would drive."""
    state, after = kept["state"], corrected(kept["state"], now)
    share = (sum(part(state, MOMENTS)) - sum(before)) / sum(after.moments)
    for i in range(3):
        state[MOMENTS + i] -= share * after.moments[i]
        state[PRODUCTS + i] -= share * after.products[i]


@equation
def _bridged(kept: Kept, gyro: Vector, model: FlightModel) -> Vector:
    """The reading in the body frame, with what the model expects beyond each clipped axis."""
    reading = rotate(model.mounting, gyro)
    for i in range(3):
        if is_clipped(gyro[i], model.gyro_range):
            beyond = expected_reading(kept["state"], model.mounting, i, kept["row"]) - gyro[i]
            if beyond * gyro[i] > 0.0:
                reading = add_scaled(reading, beyond, rotate(model.mounting, UNIT_VECTORS[i]))
    return reading


@equation
def _is_quiet(kept: Kept, sample: GyroSample, moments: Vector, model: FlightModel) -> bool:
    """Whether spin and sliders have long been steady. Noise is then all there is to learn from."""
    gyro, kind = sample.reading, int(model.learns)
    kept["lesson"], kept["quiet"] = kept["lesson"] - sample.dt, kept["quiet"] + sample.dt
    moved = norm(subtract(moments, part(kept["moved_from"], 0))) > _MOVE * norm(moments)
    if moved:
        put(kept["moved_from"], 0, moments)
        kept["lesson"] = _LESSON_TIME if kept["age"] > 0.0 else 0.0
    allowed = _QUIET_SHARES[kind] * norm(gyro) + 8.0 * max(model.gyro_noise, _NOISE_FLOOR)
    strayed = norm(subtract(gyro, part(kept["steady"], 0))) > allowed
    clipped = is_clipped(max(abs(gyro.x), abs(gyro.y), abs(gyro.z)) + allowed, model.gyro_range)
    if moved or strayed or clipped or sample.dt == 0.0:
        put(kept["steady"], 0, gyro)
        kept["quiet"] = 0.0
    return bool(kept["quiet"] > _QUIET_TIMES[kind])


@equation
def _followed(kept: Kept, gyro: Vector, model: FlightModel) -> Vector:
    """The rate while the filter sleeps: the reading, less the errors that have been learnt."""
    if not model.learns:
        return subtract(rotate(model.mounting, gyro), part(kept["state"], BIAS))
    rate = part(kept["state"], RATE)
    for i in range(3):
        change = gyro[i] - expected_reading(kept["state"], model.mounting, i, kept["row"])
        rate = add_scaled(rate, change, rotate(model.mounting, UNIT_VECTORS[i]))
    return rate


@kernel
def filter_rate(kept: Kept, sample: GyroSample, model: FlightModel) -> Vector:
    """The body rate in rad/s at the time of a sample that was taken in free flight.

    With a frame that it is only told, this is the reading less the bias, so that a poor model adds
    no lag. With one that it learns, it is the filter's rate, which belongs with that tensor.
    """
    gyro, sliders, dt, _ = sample
    told, frame = tensor_at(model.body, sliders), learnt_frame(kept, model)
    if _is_quiet(kept, sample, told.moments, model):
        kept["following"], kept["age"] = 0.0, max(kept["age"], _YOUTH)
        return _followed(kept, gyro, model)
    following = kept["following"] > 0.0 and dt > 0.0
    pace = scale(1.0 / dt, subtract(told.moments, part(kept["moments"], 0))) if following else ZERO
    now = Inertia(told, pace)
    if following:
        _predict(kept, now, model.body.drag, dt)
    noise = _reading_variance(kept, sample, now, model)
    explained = following and _correct(kept, gyro, noise, model)
    if not explained:
        _restart(kept, rotate(model.mounting, gyro))
        explained = _correct(kept, gyro, noise, model)
    elif model.learns:
        if kept["lesson"] <= 0.0:
            _keep_scale(kept, subtract(frame.moments, model.body.frame_inertia), now)
        _loosen_frame(kept, frame, dt, model)
    put(kept["moments"], 0, told.moments)
    put(kept["pace"], 0, pace)
    kept["following"] = 1.0
    if model.learns and explained:
        return part(kept["state"], RATE)
    return subtract(_bridged(kept, gyro, model), part(kept["state"], BIAS))
