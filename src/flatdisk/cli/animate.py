"""`flatdisk animate`."""

from pathlib import Path
from typing import Annotated

import typer

from flatdisk.cli import options
from flatdisk.errors import InputError, require, warn


def command(
    path: options.Recording,
    output: Annotated[Path, typer.Argument(metavar="FILE", help="A .webp or a .gif to write.")],
    speed: Annotated[
        float | None,
        typer.Option(
            "--speed", metavar="X", help="1 is real time. By default 2, or 1 for a throw."
        ),
    ] = None,
    source: options.OtherScenario = None,
    beside: Annotated[
        Path | None, typer.Option("--beside", metavar="RUN", help="A second run, to compare.")
    ] = None,
) -> None:
    """Draw a run file or a bag as an animation."""
    require("matplotlib", "plots")
    from flatdisk.display.animation.film import FORMATS, write_animation
    from flatdisk.display.model import model_of
    from flatdisk.recording.opening import read_with_scenario

    if output.suffix.lower() not in FORMATS:
        raise InputError(f"cannot write {output}: its name must end in {' or '.join(FORMATS)}")
    paths = (path, beside) if beside else (path,)
    options.check_outputs(output, inputs=paths)
    runs = [read_with_scenario(one, source, warn) for one in paths]
    write_animation(output, [(run, model_of(scenario)) for run, scenario in runs], speed)
    print(output)
