"""`flatdisk replay`."""

import sys
from contextlib import closing, suppress
from typing import Annotated

import typer

from flatdisk.cli import options
from flatdisk.errors import require, warn


def command(
    path: options.Recording,
    source: options.OtherScenario = None,
    port: Annotated[int, typer.Option("--port", metavar="N", help="The first to try.")] = 8080,
) -> None:
    """Play a run file or a bag in the view, until Ctrl-C."""
    require("viser", "view")
    from flatdisk.display.model import read_model
    from flatdisk.display.view.replay import Player
    from flatdisk.display.view.window import Window
    from flatdisk.recording.opening import read_with_scenario
    from flatdisk.scenario.urdf import robot_description

    run, scenario = read_with_scenario(path, source, warn)
    model = read_model(robot_description(scenario))
    with closing(Window(model, port)) as window, suppress(KeyboardInterrupt):
        player = Player(window, run)
        print(f"replay: {window.address} (Ctrl-C ends it)", file=sys.stderr, flush=True)
        player.play()
