"""A scenario whose frame is the one that the pilot has learnt."""

import numpy as np

from flatdisk.errors import InputError
from flatdisk.mechanics.tensor import Tensor, as_matrix, from_matrix
from flatdisk.scenario.parameter_file import format_parameters
from flatdisk.scenario.parameters import to_parameters
from flatdisk.scenario.schema import Scenario

NOT_LEARNING = "the pilot does not learn its frame: set estimator.learn_inertia to true"

_REPLACED = ("told.frame_", "control.inertia_error", "body.urdf", "campaign.draw.body.")


def learnt_scenario(scenario: Scenario, frame: Tensor | None, deviation: Tensor | None) -> str:
    """The text of a parameter file, in which the pilot is told that frame."""
    if frame is None or deviation is None:
        raise InputError(NOT_LEARNING)
    moments, products = _possible(frame)
    kept = {n: v for n, v in to_parameters(scenario).items() if not n.startswith(_REPLACED)}
    learnt = {"body.frame_inertia": list(moments), "body.frame_products": list(products)}
    spread = (", ".join(f"{number:.2g}" for number in part) for part in deviation)
    return (
        "# The frame was learnt in flight. Its standard deviations in kg·m² were\n"
        "# [{}] for the moments and [{}] for the products.\n".format(*spread)
    ) + format_parameters(kept | learnt)


def _possible(frame: Tensor) -> Tensor:
    """Noise can leave a flat frame a little flatter than any body is."""
    (least, middle, greatest), axes = np.linalg.eigh(as_matrix(frame))
    excess = max(greatest * (1.0 + 1e-9) - middle - least, 0.0)
    return from_matrix(as_matrix(frame) - excess * np.outer(axes[:, 2], axes[:, 2]))
