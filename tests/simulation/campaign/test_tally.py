import json

import pytest
from scipy import stats

from flatdisk.recording.campaign_rows import Row
from flatdisk.scenario.sections.campaign import CampaignSection
from flatdisk.simulation.campaign.summary import CampaignSummary
from flatdisk.simulation.campaign.tally import Tally


def row(run, time, angle=0.5, failure=""):
    start = run, "law", "law", "+x", 1.0, 2.0, 3.0, 0
    return Row(*start, time, angle, 1.0, time, int(time is not None), failure, {})


@pytest.mark.parametrize("successes", [0, 1, 37, 100])
def test_the_interval_is_the_exact_binomial_one(successes):
    exact = stats.binomtest(successes, 100).proportion_ci(0.95, "exact")
    assert Tally(100, successes).interval == pytest.approx(exact)


def test_the_summary_has_quantiles_and_the_worst_runs_however_the_rows_were_batched():
    rows = [row(run, float(run)) for run in range(101)]
    rows += [row(101, None, 20.0), row(102, None, None, "broke")]
    tally = Tally()
    for part in (rows[90:], rows[:90]):
        tally.add(part)
    summary = CampaignSummary({"law": tally}, CampaignSection(), lambda row: f"again {row.run}")
    (case,) = json.loads(summary.as_json())["cases"]
    assert (case["runs"], case["successes"], case["failed"]) == (103, 101, 1)
    assert list(case["time_within"].values()) == pytest.approx([0, 5, 50, 95, 99, 100])
    assert [worst["replay"] for worst in case["worst"]] == ["again 102", "again 101", "again 100"]


def test_one_miss_in_a_million_does_not_read_as_100_percent():
    tallies = {"law": Tally(10**6, 10**6 - 1)}
    assert "99.9999%" in CampaignSummary(tallies, CampaignSection(), str).table()[1]
