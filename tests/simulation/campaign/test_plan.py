import pytest
from support.campaigns import planned

from flatdisk.errors import InputError
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.campaign.plan import plan_campaign, with_precedence


def test_sweeps_make_every_combination_with_the_laws_varying_slowest():
    campaign = planned(
        "alignment", 5, sweep={"body.drag": "0, 0.1", "control.law": "hold, passive"}
    )
    found = [(case.scenario.control.law, case.scenario.body.drag) for case in campaign.cases]
    assert found == [("hold", 0.0), ("hold", 0.1), ("passive", 0.0), ("passive", 0.1)]
    assert len(campaign.rows) == 20


def test_a_scenario_file_may_give_a_sweep_as_a_list(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(
        "base: alignment\ncampaign:\n  sweep:\n    body.drag: [0, 1e-2]\n"
        "    imu.bias: ['0, 0, 0', '[1, 2, 3]']\n"
    )
    last = plan_campaign(load_scenario(path), 1).cases[-1]
    assert last.parameters == {"body.drag": 0.01, "imu.bias": (1.0, 2.0, 3.0)}


def test_a_value_that_is_given_or_swept_wins_over_the_scenarios_draw():
    given = {"control.law": "hold", "imu.bias": [0, 0, 0], "campaign.sweep.control.axis": "x, y"}
    campaign = plan_campaign(with_precedence(load_scenario("wheel", given), given), 1)
    assert set(campaign.cases[1].draws) == {"start.rate", "control.inertia_error"}


def test_a_relative_draw_stays_on_top_of_a_sweep():
    campaign = planned("alignment", 1, {"body.drag": "times uniform(1,2)"}, {"body.drag": "1, 2"})
    assert [case.draws["body.drag"].nominal for case in campaign.cases] == [1.0, 2.0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"runs": 0}, "--runs 0"),
        ({"runs": 10**9}, "50,000,000"),
        ({"changes": {"hardware.enabled": True, "duration": 1e6}}, "control periods"),
        ({"changes": {"hardware.enabled": True, "duration": ".inf"}}, "need an end"),
        ({"draw": {"imu.bais": "direction"}}, "did you mean imu.bias"),
        ({"draw": {"control.axis": "choice(x, w)"}}, "unknown axis"),
        ({"draw": {"seed": "choice(1, 2)"}}, "whole campaign"),
        ({"sweep": {"body.drag": "0, -1"}}, "with body.drag = -1"),
        ({"sweep": {"body.drag": "1, 1"}}, "twice"),
        ({"sweep": {"campaign.within_deg": "1, 2"}}, "whole campaign"),
        ({"sweep": dict.fromkeys(["body.drag", "imu.noise"], "linspace(0,1,99)")}, "limit"),
    ],
)
def test_a_bad_campaign_is_refused_before_it_flies(options, cause):
    with pytest.raises(InputError, match=cause):
        planned("alignment", **{"runs": 1} | options)
