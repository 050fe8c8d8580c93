"""Small campaigns, and the command `flatdisk` in this process or in one of its own."""

import csv
import io
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stdout

from flatdisk.cli.main import application
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.campaign.batch import fly_rows
from flatdisk.simulation.campaign.plan import plan_campaign

PATIENCE = 300  # s


def planned(source, runs, draw=None, sweep=None, changes=None):
    texts = {f"campaign.draw.{name}": text for name, text in (draw or {}).items()}
    texts |= {f"campaign.sweep.{name}": text for name, text in (sweep or {}).items()}
    return plan_campaign(load_scenario(source, texts | (changes or {})), runs)


def flown(*arguments, **options):
    campaign = planned(*arguments, **options)
    return fly_rows(campaign, campaign.rows)


def output_of(*arguments):
    """What the command prints. Bad input raises."""
    with redirect_stdout(io.StringIO()) as output:
        application()(list(map(str, arguments)), standalone_mode=False)
    return output.getvalue()


def records(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def started(module, *arguments, **options):
    """`python -m module`, which is killed after the block if it still runs."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()
