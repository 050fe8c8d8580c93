"""`flatdisk animate`."""

from pathlib import Path
from typing import Annotated

import typer

from flatdisk.cli import options
from flatdisk.errors import InputError, require, warn


def command(
    path: options.Recording,
    output: Annotated[Path, typer.Argument(metavar="FILE", help="A .webp or a .gif to write.")],
    speed: Annotated[float, typer.Option("--speed", metavar="X", help="1 is real time.")] = 2.0,
    source: options.OtherScenario = None,
) -> None:
    """Draw a run file or a bag as an animation."""
    require("matplotlib", "plots")
    from flatdisk.display.animation import FORMATS, write_animation
    from flatdisk.display.model import model_of
    from flatdisk.recording.opening import read_with_scenario

    if output.suffix.lower() not in FORMATS:
        raise InputError(f"cannot write {output}: its name must end in {' or '.join(FORMATS)}")
    options.check_outputs(output, inputs=(path,))
    run, scenario = read_with_scenario(path, source, warn)
    write_animation(output, run, model_of(scenario), speed)
    print(output)
