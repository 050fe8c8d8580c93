"""The derived Lie derivatives, against finite differences of V as written out here."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flatdisk.control.objectives import OBJECTIVES, compiled_objective

REST, WEIGHT, AXIS = np.array([2.4, 2.7]), 1.7, (0.0, 0.0, -1.0)
EVERY_FUNCTION = "atan(w1) + sin(w2)*cos(I2) + tanh(a3*w3) + log(I1) + sqrt(I3) + exp(-w2^2)"
EVERY_FUNCTION += " + abs(log(I2 / 5))"
WITHOUT_P = {
    OBJECTIVES["alignment"]: lambda w, i: (w[1] ** 2 + w[2] ** 2) / 2,
    OBJECTIVES["passive"]: lambda w, i: w @ (i * w) / 2,
    OBJECTIVES["precession"]: lambda w, i: (np.cross(w, i * w) ** 2).sum() / 2,
    f"{EVERY_FUNCTION} + P": lambda w, i: (
        np.arctan(w[0])
        + np.sin(w[1]) * np.cos(i[1])
        - np.tanh(w[2])
        + np.log(i[0])
        + np.sqrt(i[2])
        + np.exp(-(w[1] ** 2))
        + abs(np.log(i[1] / 5))
    ),
}


@pytest.mark.parametrize("formula", WITHOUT_P, ids=[*OBJECTIVES, "every function"])
@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.tuples(*[st.floats(-10, 10)] * 3), st.tuples(*[st.floats(2, 4)] * 3))
def test_slopes_are_those_of_the_objective_at_a_fixed_momentum(formula, rate, inertia):
    rate, inertia = np.array(rate), np.array(inertia)

    def objective(moments):
        penalty = WEIGHT * ((moments[1:] - REST) ** 2).sum() / 2
        return WITHOUT_P[formula](inertia * rate / moments, moments) + penalty

    steps = 1e-6 * np.array([[1, 1, 0], [1, 0, 1]])  # either pair adds to I1 as well
    expected = [(objective(inertia + h) - objective(inertia - h)) / 2e-6 for h in steps]
    derived = compiled_objective(formula)
    arguments = *rate.tolist(), *inertia.tolist(), *REST.tolist(), *AXIS, WEIGHT
    assert derived.value.py_func(*arguments) == pytest.approx(objective(inertia))
    assert derived.slopes(*arguments) == pytest.approx(expected, rel=1e-5, abs=1e-4)
