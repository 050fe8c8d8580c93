import json
import shlex
import signal
import socket
import subprocess

import psutil
import pytest
from support.campaigns import PATIENCE, lines_in, output_of, records, started, wait_until

from flatdisk.display.campaign_report import write_campaign_report
from flatdisk.errors import InputError

HERE = "campaign", "--workers=1"
LONG = "campaign", "alignment", "--runs=20000", "--duration=5"


def test_the_summary_agrees_with_the_file_and_its_worst_run_replays(tmp_path):
    path = tmp_path / "rows.csv"
    options = "--runs=20", "--law=alignment,combination", "--duration=40", "--seed=3", "--json"
    options += "--draw=body.drag=uniform(0,1e-3)", "--set=control.max_inertia_rate=0.9"
    cases = json.loads(output_of(*HERE, "combination", *options, "--csv", path))["cases"]
    rows = [row for row in records(path) if row["law"] == "combination"]
    assert [int(row["run"]) for row in rows] == list(range(20))
    assert {"axis", "wx0", "wy0", "wz0", "final_angle", "body.drag"} <= set(rows[0])
    assert cases[1]["successes"] == sum(row["settling_time"] != "" for row in rows) > 0
    worst = cases[1]["worst"][0]
    again = json.loads(output_of(*shlex.split(worst["replay"])[1:], "--json"))
    assert again["final_angle"] == pytest.approx(float(rows[worst["run"]]["final_angle"]), 1e-12)


def test_an_axis_that_is_asked_for_is_the_one_judged(tmp_path):
    output_of(*HERE, "alignment", "--runs=9", "--axis=-y", "--csv", tmp_path / "rows.csv")
    assert {row["axis"] for row in records(tmp_path / "rows.csv")} == {"'-y"}


def test_figure_and_report_come_from_the_command_and_from_the_file(tmp_path):
    csv, page, again, figure = (tmp_path / n for n in ("<b>.csv", "a.html", "b.html", "c.svg"))
    options = "--runs=8", "--law=combination", "--law=hold", "--sweep=body.rest=0.2,0.3"
    text = output_of(
        *HERE, "alignment", *options, "--csv", csv, "--report", page, "--figure", figure
    )
    write_campaign_report(again, csv)
    for shown in (text, figure.read_text(), page.read_text(), again.read_text()):
        assert "combination; body.rest=0.3" in shown
        assert "<b>" not in shown
    tables = [path.read_text().split("table>")[1] for path in (page, again)]
    assert tables[0] == tables[1]


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--sweep=body.drag", "body.drag=0,0.1"),
        ("--law=hold,nope", "unknown law"),
        ("--within=90", "less than 90"),
        ("--figure=x.doc", "ends in"),
    ],
)
def test_a_bad_option_is_refused(option, cause):
    with pytest.raises(InputError, match=cause):
        output_of(*HERE, "alignment", option)


def test_workers_and_a_scheduler_exclude_each_other():
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="leave it out"):
            output_of(*HERE, "alignment", f"--scheduler=tcp://127.0.0.1:{own.getsockname()[1]}")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_campaign_that_is_stopped_again_and_again_ends_as_one_that_never_was(tmp_path):
    whole, broken = tmp_path / "whole.csv", tmp_path / "broken.csv"
    output_of(*LONG, "--workers=1", "--csv", whole)
    endless = *LONG, "--runs=10000000", "--workers=2", "--csv", broken
    stops = (
        (lambda parent, workers: parent.send_signal(signal.SIGINT), "same command"),
        (lambda parent, workers: workers[0].kill(), "worker process was killed"),
        (lambda parent, workers: parent.kill(), "resuming"),
    )
    for stop, message in stops:
        wanted = lines_in(broken) + 2
        with started("flatdisk", *endless, stderr=subprocess.PIPE) as process:
            wait_until(lambda wanted=wanted: lines_in(broken) >= wanted)
            workers = psutil.Process(process.pid).children()
            stop(process, workers)
            _, errors = process.communicate(timeout=PATIENCE)
        assert process.returncode != 0
        assert message in errors
        assert "Traceback" not in errors
        wait_until(lambda workers=workers: all(map(has_ended, workers)))
    runs = f"--runs={max(20000, lines_in(broken))}"
    output_of(*LONG, runs, "--workers=1", "--csv", whole)
    with started("flatdisk", *LONG, runs, "--workers=3", "--csv", broken) as process:
        assert process.wait(PATIENCE) == 0
    assert broken.read_bytes() == whole.read_bytes()
