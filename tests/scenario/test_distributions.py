import numpy as np
import pytest
from scipy import stats

from flatdisk.errors import InputError
from flatdisk.scenario.distributions import parse_distribution, parse_sweep

SHARES = np.random.default_rng(1).uniform(size=(3000, 3))
VECTOR = (3.0, 0.0, 4.0)


def drawn(text, nominal):
    return np.array(parse_distribution(text, nominal).values(SHARES))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("uniform(-1, 3)", stats.uniform(-1, 4)),
        (" Normal( 1e-1,2 ) ", stats.norm(0.1, 2)),
        ("loguniform(0.01, 10)", stats.loguniform(0.01, 10)),
        ("times uniform(0.5, 1.5)", stats.uniform(1, 2)),
        ("plus normal(0, 0.5)", stats.norm(2, 0.5)),
    ],
)
def test_a_number_follows_its_distribution(text, truth):
    assert stats.kstest(drawn(text, 2.0), truth.cdf).pvalue > 0.01


def test_a_vectors_numbers_are_independent_and_may_have_bounds_of_their_own():
    values = drawn("uniform([0, 10, 20], [1, 11, 21])", VECTOR)
    assert values.mean(axis=0) == pytest.approx([0.5, 10.5, 20.5], abs=0.02)
    assert np.corrcoef(values.T) == pytest.approx(np.eye(3), abs=0.06)


def test_a_choice_picks_numbers_one_by_one_and_lists_whole():
    assert len(np.unique(drawn("choice(-1, 1)", VECTOR), axis=0)) == 8
    assert len(np.unique(drawn("choice([1, 2, 3], [4, 5, 6])", VECTOR), axis=0)) == 2


def test_a_direction_is_uniform_on_the_sphere_and_keeps_the_length():
    values = drawn("direction", VECTOR)
    assert np.linalg.norm(values, axis=1) == pytest.approx(5.0)
    for along in (*values.T, values.sum(axis=1) / np.sqrt(3)):  # Archimedes' hat-box theorem
        assert stats.kstest(along, stats.uniform(-5, 10).cdf).pvalue > 0.01


def test_a_direction_with_bounds_stretches_the_length():
    lengths = np.linalg.norm(drawn("direction(1, 3)", VECTOR), axis=1)
    assert stats.kstest(lengths, stats.uniform(5, 10).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("text", "nominal", "cause"),
    [
        ("gauss(0, 1)", 1.0, "write one of"),
        ("uniform(0,1,0,2)", 1.0, "write one of"),
        ("uniform(a, 1)", 1.0, "not a number"),
        ("uniform([0, 0], 1)", VECTOR, "list of 3"),
        ("uniform(2, 1)", 1.0, "LOW"),
        ("uniform(0, inf)", 1.0, "finite"),
        ("normal(0, -1)", 1.0, "negative"),
        ("loguniform(0, 1)", 1.0, "above 0"),
        ("direction", 1.0, "three numbers"),
        ("times direction", VECTOR, "cannot stand"),
        ("uniform(0, 1)", "+x", "use choice"),
    ],
)
def test_a_bad_distribution_is_refused_with_its_cause(text, nominal, cause):
    with pytest.raises(InputError, match=cause):
        parse_distribution(text, nominal)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0, 1e-3,2", ["0", "1e-3", "2"]),
        ("[1, 2], [3, 4]", [["1", "2"], ["3", "4"]]),
        ("uniform(0,1), fixed", ["uniform(0,1)", "fixed"]),
        ("linspace(0, 0.3, 4)", ["0", "0.1", "0.2", "0.3"]),
        ("geomspace(1, 100, 3)", ["1", "10", "100"]),
    ],
)
def test_a_sweep_lists_its_values(text, values):
    assert parse_sweep(text) == values


@pytest.mark.parametrize("text", ["", "linspace(0, 1)", "linspace(0,1,1e9)", "geomspace(0, 1, 3)"])
def test_a_bad_sweep_is_refused(text):
    with pytest.raises(InputError):
        parse_sweep(text)
