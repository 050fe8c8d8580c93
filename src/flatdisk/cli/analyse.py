"""`flatdisk analyse`: the free motion and the stability of a rigid body."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from flatdisk.cli import options
from flatdisk.errors import InputError, warn

_Three = tuple[float, float, float]
_Four = tuple[float, float, float, float]
_Nine = tuple[float, float, float, float, float, float, float, float, float]


def command(
    rate: Annotated[_Three, typer.Option(metavar="X Y Z", help="Body rate in rad/s.")],
    inertia: Annotated[
        _Three | None, typer.Option(metavar="A B C", help="Principal moments in kg·m².")
    ] = None,
    tensor: Annotated[
        _Nine | None,
        typer.Option(metavar="XX XY ... ZZ", help="A full inertia tensor in kg·m², row by row."),
    ] = None,
    box: Annotated[
        _Four | None,
        typer.Option(metavar="MASS X Y Z", help="A uniform box at the origin: kg, and sides in m."),
    ] = None,
    disk: Annotated[
        _Three | None,
        typer.Option(
            metavar="MASS RADIUS THICKNESS", help="A uniform disk at the origin, normal to x."
        ),
    ] = None,
    point: Annotated[
        list[str] | None,
        typer.Option(metavar="MASS,X,Y,Z", help="A point mass and its position. Repeatable."),
    ] = None,
    figure: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the momentum sphere to a .png, .svg or .pdf."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Describe a rigid body's free motion and stability.

    Give the body as --inertia, as --tensor, or as any mix of --box, --disk and --point.
    """
    if [bool(inertia), bool(tensor), bool(box or disk or point)].count(True) != 1:
        raise InputError(
            "give the body in one way: --inertia A B C, --tensor with nine numbers, "
            "or parts (--box, --disk, --point)"
        )
    options.check_outputs(figure)
    import numpy as np

    from flatdisk.display.analysis import describe, save_figure
    from flatdisk.mechanics.analysis import analyse
    from flatdisk.mechanics.inertia import checked_array, rounding_excess

    if inertia:
        if excess := rounding_excess(checked_array(inertia, (3,), "--inertia").tolist()):
            warn(f"these moments are a flat body's, rounded, so {excess:.2g} is added to each")
        result = analyse(np.add(inertia, excess), rate)
    elif tensor:
        result = analyse(np.reshape(tensor, (3, 3)), rate)
    else:
        result = _analyse_parts(box, disk, point or [], rate)
    if figure:
        save_figure(result["inertia"], result["rate"], figure)
    print(json.dumps(result, indent=2, allow_nan=False) if as_json else describe(result))


def _analyse_parts(
    box: _Four | None, disk: _Three | None, points: list[str], rate: _Three
) -> dict[str, Any]:
    import numpy as np

    from flatdisk.mechanics import inertia
    from flatdisk.mechanics.analysis import analyse

    with np.errstate(all="ignore"):  # a tensor that overflows is refused by `analyse`
        parts = [inertia.point_mass(*_parse_point(text)) for text in points]
        parts += [inertia.box(box[0], box[1:])] if box else []
        parts += [inertia.disk(*disk)] if disk else []
        body = inertia.assemble(parts)
    return {**analyse(body.tensor, rate), "mass": body.mass, "centre": body.centre.tolist()}


def _parse_point(text: str) -> tuple[float, _Three]:
    try:
        mass, x, y, z = map(float, text.replace(",", " ").split())
    except ValueError as error:
        raise InputError(f"--point takes four numbers, MASS,X,Y,Z, not {text!r}") from error
    return mass, (x, y, z)
