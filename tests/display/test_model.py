import numpy as np
import pytest

from flatdisk.display.model import model_of
from flatdisk.scenario.loading import load_scenario


def model(scenario):
    return model_of(load_scenario(scenario))


def test_the_sliders_stand_in_opposed_pairs():
    moving = [joint for joint in model("combination").joints if joint.axis is not None]
    places = [joint.position(np.array([0.2, 0.7])).tolist() for joint in moving]
    assert places == [[0, 0.2, 0], [0, -0.2, 0], [0, 0, 0.7], [0, 0, -0.7]]


def test_a_rigid_body_is_drawn_as_the_box_that_has_its_moments():
    box = max(model("dzhanibekov").parts, key=lambda part: np.ptp(part.faces, (0, 1)).prod())
    squares = np.ptp(box.faces, (0, 1)) ** 2
    ratios = (squares.sum() - squares) / load_scenario("dzhanibekov").body.frame_inertia
    assert ratios == pytest.approx(ratios[0])


def test_faces_look_outwards():
    for part in model("combination").parts:
        a, b, c, d = part.faces.transpose(1, 0, 2)
        assert (np.cross(c - a, d - b) * a).sum() > 0.0  # six times the volume
