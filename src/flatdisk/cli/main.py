"""Finds the commands, one to a file, and turns failures into a line and an exit status."""

import importlib
import pkgutil
from typing import TYPE_CHECKING

from flatdisk import cli
from flatdisk.dependencies import shortcomings
from flatdisk.errors import RunError, exit_on_failure
from flatdisk.heartbeat import heartbeat

if TYPE_CHECKING:
    from typer import Typer


def application() -> "Typer":
    import typer  # only once its version has been checked

    app = typer.Typer(
        help="Steer the spin of a free-flying disk by sliding masses inside it.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    for found in pkgutil.iter_modules(cli.__path__):
        module = importlib.import_module(f"{cli.__name__}.{found.name}")
        if hasattr(module, "command"):
            app.command(found.name)(module.command)
    return app


def main() -> None:
    with exit_on_failure(), heartbeat():
        if problem := shortcomings():
            raise RunError(problem)
        application()(prog_name="flatdisk")
