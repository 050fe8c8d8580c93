import json
import shlex
from importlib.metadata import EntryPoint

import pytest
from support.campaigns import flown, output_of, planned

from flatdisk.control.plugins import plugins
from flatdisk.recording.campaign_rows import replay_command
from flatdisk.simulation.campaign.batch import fly_rows

SHORT = {"duration": 2.0}


def assert_replays(row, source, changes):
    words = shlex.split(replay_command(row, source, changes))
    again = json.loads(output_of(*words[1:], "--json"))
    assert (again["axis"], again["settling_time"]) == (row.axis, row.settling_time)
    assert again["final_angle"] == pytest.approx(row.final_angle, abs=1e-11)


@pytest.mark.parametrize(
    ("source", "changes"),
    [
        ("alignment", {}),
        ("combination", {"campaign.draw.body.slider_mass": "times uniform(0.8, 1.2)"}),
        ("wheel", {"control.law": "combination"}),
        ("dzhanibekov", {"plant.engine": "mujoco", "duration": 0.1}),
    ],
)
def test_a_row_is_what_its_replay_command_gives(source, changes):
    rows = flown(source, 17, changes=changes)
    for row in (rows[1], rows[16]):  # one from SIMD code, and one from the scalar remainder
        assert_replays(row, source, changes)


def test_rows_do_not_depend_on_which_others_share_their_block():
    sweep = {"imu.noise": "0, 0.01", "servo.max_speed": ".inf, 0.1", "body.drag": "0, 0.1"}
    campaign = planned("alignment", 10, sweep=sweep, changes=SHORT)
    together = fly_rows(campaign, campaign.rows)
    assert fly_rows(campaign, range(5, 22)) == together[5:22]
    assert [fly_rows(campaign, range(n, n + 1))[0] for n in range(8)] == together[:8]
    assert len({row.final_angle for row in together}) == 80


def test_laws_are_compared_on_the_same_draws():
    rows = flown("alignment", 3, sweep={"control.law": "alignment, hold"}, changes=SHORT)
    starts = [(row.run, row.wx0, row.wy0, row.wz0, row.seed) for row in rows]
    assert starts[::2] == starts[1::2]
    assert [row.law for row in rows[:2]] == ["alignment", "hold"]


def test_a_law_without_a_target_is_judged_at_the_end_of_x_that_it_reaches():
    rows = flown("combination", 12, {"control.axis": "choice(y, -z)"})
    assert {row.axis for row in rows} == {"+x", "-x"}
    assert all(row.success and row.settling_time == row.time_within for row in rows)
    strict = flown("combination", 12, changes={"campaign.either_end": False})
    assert [row.success for row in strict] == [row.axis == "+x" for row in rows]


def test_success_takes_its_own_angle_and_time_while_settling_stays_at_one_degree():
    usual = flown("combination", 12)
    wide = flown("combination", 12, changes={"campaign.within_deg": 10, "campaign.by": 8})
    assert [row.settling_time for row in wide] == [row.settling_time for row in usual]
    assert all(row.time_within < row.settling_time for row in wide)
    assert [row.success for row in wide] == [row.time_within <= 8 for row in wide]
    assert 0 < sum(row.success for row in wide) < 12


def test_a_body_without_spin_has_no_angle_and_no_success():
    (row,) = flown("alignment", 1, changes=SHORT | {"start.rate": [0, 0, 0]})
    assert (row.final_angle, row.settling_time, row.success) == (None, None, 0)


def test_an_impossible_draw_is_a_row_with_its_reason():
    rows = flown("alignment", 12, {"body.rest": "uniform(0.5, 1.5)"}, changes=SHORT)
    outside = [row.parameters["body.rest"] > 1 for row in rows]
    assert ["outside body.stroke" in row.failure for row in rows] == outside
    assert [row.final_angle is None for row in rows] == outside
    assert 0 < sum(outside) < 12


def test_a_drawn_duration_is_held_to_the_limit_even_in_a_scenario_for_hardware():
    (row,) = flown("alignment", 1, {"duration": "choice(1e6)"}, changes={"hardware.enabled": True})
    assert "control periods" in row.failure


class Moody:
    def update(self, sensed, settings):
        if sensed.time == 0.0 and sensed.rate.x < 0.0:
            raise ValueError("spinning\nbackwards")
        return (0.5 if sensed.rate.y > 0.0 else float("nan")), 0.0


def test_a_python_law_that_raises_fails_its_own_run_alone(monkeypatch):
    monkeypatch.setitem(plugins(), "moody", EntryPoint("moody", "moody:Moody", "flatdisk.laws"))
    monkeypatch.setattr(EntryPoint, "load", lambda _: Moody)
    changes = {"control.law": "moody", "duration": 0.02}
    rows = flown("alignment", 16, changes=changes)
    assert ["backwards" in row.failure for row in rows] == [row.wx0 < 0 for row in rows]
    assert any("not finite" in row.failure for row in rows)
    assert_replays(next(row for row in rows if not row.failure), "alignment", changes)


def test_combination_converges_on_the_wheel():
    rows = flown("wheel", 16, changes={"control.law": "combination"})
    assert all(row.success and row.final_angle < 0.5 for row in rows)


def test_combination_converges_inside_the_rim_where_alignment_stalls():
    rows = flown("transfer", 8, {}, {"control.law": "alignment, combination"}, {"duration": 200})
    assert [row.success for row in rows] == [0, 1] * 8
