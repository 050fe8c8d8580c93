"""Inertia: which moments a body can have, principal axes, and the tensors of simple shapes."""

import itertools
import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatdisk.errors import InputError

_ROUNDING = 1e-12  # relative to the largest moment
_EIGENVALUE_ROUNDING = 4e-15  # likewise


class PrincipalAxes(NamedTuple):
    moments: NDArray[np.float64]  # kg·m²
    axes: NDArray[np.float64]  # a rotation whose columns are the axes, in the tensor's frame


class Part(NamedTuple):
    """A rigid piece of a body, or a whole body."""

    mass: float  # kg
    centre: NDArray[np.float64]  # m, of mass
    tensor: NDArray[np.float64]  # kg·m², about that centre


def check_moments(moments: Sequence[float]) -> None:
    """Raise `InputError` unless some body has these principal moments. A flat body is valid."""
    shown = ", ".join(f"{moment:.12g}" for moment in moments)
    if len(moments) != 3:
        raise InputError(f"a body has three principal moments of inertia, not ({shown})")
    if not all(math.isfinite(moment) and moment > 0.0 for moment in moments):
        raise InputError(f"moments of inertia must be positive and finite, not ({shown})")
    least, middle, greatest = sorted(moments)
    if greatest - middle - least > _ROUNDING * greatest:
        raise InputError(
            f"no body has the moments of inertia ({shown}): they break the triangle inequality, "
            f"since {greatest:.12g} is more than {middle:.12g} + {least:.12g}"
        )


def rounding_excess(moments: Sequence[float], products: Sequence[float] = (0, 0, 0)) -> float:
    """What to add to each moment of a flat body, if its rounding breaks the triangle inequality.

    It is 0 for a valid body, and where the digits given, or 1% of the greatest, cannot explain it.
    """
    (xx, yy, zz), (xy, xz, yz) = moments, products
    least, middle, greatest = np.linalg.eigvalsh([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
    places = (int(Decimal(str(x)).as_tuple().exponent) for x in (*moments, *products) if x)
    allowed = min(sum(0.51 * 10.0**place for place in places), 0.01 * greatest)
    excess = float(greatest - middle - least)
    return excess if least > 0.0 and _ROUNDING * greatest < excess <= allowed else 0.0


def checked_array(values: ArrayLike, shape: tuple[int, ...], name: str) -> NDArray[np.float64]:
    """`values` as finite floats of this shape, or an `InputError` that names them."""
    wanted = f"{name} must be {' by '.join(map(str, shape))} finite numbers"
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{wanted}, not {values!r}") from error
    if array.shape != shape or not np.isfinite(array).all():
        raise InputError(f"{wanted}, not {array.tolist()}")
    return array


def checked_moments(moments: ArrayLike) -> NDArray[np.float64]:
    """Principal moments that pass `check_moments`, as an array."""
    array = checked_array(moments, (3,), "the moments of inertia")
    check_moments(array.tolist())
    return array


def principal_axes(tensor: ArrayLike) -> PrincipalAxes:
    """Diagonalise an inertia tensor: tensor = axes · diag(moments) · axesᵀ.

    The axes come in the order and with the signs that lie nearest to x, y and z, so a diagonal
    tensor is left as it is. Moments that differ only by rounding are made equal.
    """
    matrix = checked_array(tensor, (3, 3), "an inertia tensor")
    skew = np.abs(matrix - matrix.T)
    if skew.max() > _ROUNDING * np.abs(matrix).max():
        i, j = divmod(int(skew.argmax()), 3)
        raise InputError(
            f"an inertia tensor must be symmetric, but I{'xyz'[i]}{'xyz'[j]} is "
            f"{matrix[i, j]:.12g} and I{'xyz'[j]}{'xyz'[i]} is {matrix[j, i]:.12g}"
        )
    moments, axes = np.linalg.eigh(matrix)
    rounding = _EIGENVALUE_ROUNDING * np.abs(moments).max()
    moments[np.abs(moments - moments[1]) <= rounding] = moments[1]
    moments[np.abs(moments) <= rounding] = 0.0  # masses on one line
    orders = map(list, itertools.permutations(range(3)))
    order = max(orders, key=lambda order: np.abs(axes[:, order].diagonal()).sum())
    moments, axes = moments[order], axes[:, order]
    check_moments(moments.tolist())
    return PrincipalAxes(moments, axes * np.copysign(1.0, axes.diagonal()))


def box(mass: float, sides: ArrayLike, centre: ArrayLike = (0.0, 0.0, 0.0)) -> Part:
    """A uniform box, with these sides in m along x, y and z. A side of 0 makes it a plate."""
    return _part(mass, centre, _lengths(sides, 3, "a box's sides") ** 2 / 12.0)


def disk(
    mass: float, radius: float, thickness: float = 0.0, centre: ArrayLike = (0.0, 0.0, 0.0)
) -> Part:
    """A uniform disk or cylinder whose axis is x. Lengths are in m."""
    across, along = _lengths((radius, thickness), 2, "a disk's radius and thickness") ** 2
    return _part(mass, centre, np.array([along / 12.0, across / 4.0, across / 4.0]))


def point_mass(mass: float, position: ArrayLike) -> Part:
    return _part(mass, position, np.zeros(3))


def assemble(parts: Sequence[Part]) -> Part:
    """Join parts into one body, with its tensor about their common centre of mass."""
    if not parts:
        raise InputError("a body needs at least one part")
    mass = sum(part.mass for part in parts)
    centre = np.sum([part.mass * part.centre for part in parts], axis=0) / mass
    tensor = np.zeros((3, 3))
    for part in parts:
        arm = part.centre - centre
        tensor += part.tensor + _tensor(part.mass * np.outer(arm, arm))
    return Part(mass, centre, tensor)


def _lengths(values: ArrayLike, count: int, name: str) -> NDArray[np.float64]:
    lengths = checked_array(values, (count,), name)
    if (lengths < 0.0).any():
        raise InputError(f"{name} cannot be negative, as in {lengths.tolist()}")
    return lengths


def _part(mass: float, centre: ArrayLike, variances: NDArray[np.float64]) -> Part:
    """A part whose mass is spread along x, y and z with these variances, in m²."""
    if not (math.isfinite(mass) and mass > 0.0):
        raise InputError(f"a mass must be positive and finite, not {mass:.12g}")
    return Part(mass, checked_array(centre, (3,), "a position"), _tensor(mass * np.diag(variances)))


def _tensor(second_moment: NDArray[np.float64]) -> NDArray[np.float64]:
    """The inertia tensor that belongs to ∫ r rᵀ dm."""
    tensor, (x, y, z) = 0.0 - second_moment, second_moment.diagonal()
    np.fill_diagonal(tensor, (y + z, z + x, x + y))
    return tensor
