from dataclasses import replace

import numpy as np
import pytest
from support.pages import closing_in, thrown, turned

from flatdisk.display.glyphs import glyphs_of
from flatdisk.display.history import recent


def test_the_momentum_arrow_is_in_the_world_frame_and_the_trail_in_the_body_frame():
    glyphs, in_body = glyphs_of(recent(closing_in(), 1.0)), np.radians(20.0)
    assert np.arctan2(glyphs.momentum[1], glyphs.momentum[0]) == pytest.approx(in_body + 1.0)
    assert glyphs.trail[-1] == pytest.approx([np.cos(in_body), np.sin(in_body), 0.0])


def test_the_separatrix_has_the_energy_of_a_spin_about_the_middle_axis():
    run = closing_in()
    points = np.concatenate(glyphs_of(run).separatrix)
    assert (points**2 / run.inertia[-1]).sum(axis=1) == pytest.approx(1 / 3.0)


def test_a_body_at_rest_has_no_arrows_and_no_trail():
    run = closing_in()
    glyphs = glyphs_of(replace(run, rate=0.0 * run.rate))
    assert not glyphs.momentum.any()
    assert not glyphs.rate.any()
    assert not len(glyphs.trail)


def test_a_crooked_frame_turns_the_target_and_the_separatrix_with_its_principal_axes():
    run, turn = turned(closing_in(), 20.0)
    glyphs = glyphs_of(run)
    points = np.concatenate(glyphs.separatrix) @ turn
    assert glyphs.target == pytest.approx(turn[:, 0])
    assert (points**2 / (5.5, 2.5, 3.0)).sum(axis=1) == pytest.approx(1 / 3.0)


def test_the_path_leads_from_the_hand_to_the_wheel():
    path = glyphs_of(recent(thrown(), 5.0)).path
    assert path[[0, -1]] == pytest.approx(np.array([[0.9, 0.0, 1.0], [5.0, 0.2, 1.0]]))
