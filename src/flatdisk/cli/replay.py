"""`flatdisk replay`."""

import sys
from contextlib import closing, suppress
from typing import Annotated

import typer

from flatdisk.cli import options
from flatdisk.errors import require, warn
from flatdisk.heartbeat import doing


def command(
    path: options.Recording,
    source: options.OtherScenario = None,
    port: Annotated[int, typer.Option("--port", metavar="N", help="The first to try.")] = 8080,
) -> None:
    """Play a run file or a bag in the view, until Ctrl-C."""
    require("viser", "view")
    from flatdisk.display.model import model_of
    from flatdisk.display.view.replay import Player
    from flatdisk.display.view.window import Window
    from flatdisk.recording.opening import read_with_scenario

    run, scenario = read_with_scenario(path, source, warn)
    window = Window(model_of(scenario), port, floor=bool(run.position.any()))
    with closing(window), suppress(KeyboardInterrupt):
        player = Player(window, run)
        print(f"replay: {window.address} (Ctrl-C ends it)", file=sys.stderr, flush=True)
        with doing(None):
            player.play()
