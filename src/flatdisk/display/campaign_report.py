"""A campaign as one HTML page."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from flatdisk.display import page, style
from flatdisk.display.campaign_figure import draw_campaign, figure_size
from flatdisk.errors import InputError
from flatdisk.recording.campaign_reader import read_rows
from flatdisk.recording.campaign_rows import as_typed, replay_command
from flatdisk.recording.runs import scenario_beside
from flatdisk.scenario.parameter_file import read_parameters
from flatdisk.simulation.campaign.session import tally_rows
from flatdisk.simulation.campaign.summary import CampaignSummary, success_rules

_RULES = "campaign.within_deg", "campaign.by"


def write_campaign_report(path: Path, results_csv: Path) -> None:
    """From a results file, and the scenario that `flatdisk campaign` saved beside it.

    Only the rules of success are checked against today's schema, so older results still open.
    """
    beside = scenario_beside(results_csv)
    if not beside.is_file():
        raise InputError(
            f"{beside} is missing: it says what counted as success in {results_csv.name}, "
            "so keep the two files together"
        )
    parameters = read_parameters(beside)
    if missing := [name for name in _RULES if name not in parameters]:
        raise InputError(f"{beside} lacks {missing[0]}, which says what counted as success")
    rules = success_rules(parameters)
    if not (tallies := tally_rows(read_rows(results_csv))):
        raise InputError(f"{results_csv}: it has no rows")
    replay = partial(replay_command, source=str(beside))
    write_summary_page(path, results_csv.name, CampaignSummary(tallies, rules, replay), parameters)


def write_summary_page(
    path: Path, name: str, summary: CampaignSummary, parameters: Mapping[str, Any]
) -> None:
    tallies = summary.tallies.values()
    figures = {
        "cases": len(tallies),
        "runs": f"{sum(tally.runs for tally in tallies):,}",
        "succeeded": f"{sum(tally.successes for tally in tallies):,}",
        "could not be flown": f"{sum(tally.failures for tally in tallies):,}",
    }
    with style.plotting(*figure_size(summary)) as figure:
        draw_campaign(figure, summary)
        picture = page.picture(figure, "Every case flies the same draws.")
    tables = (page.table(t[0], t[1:]) for t in (summary.table(), summary.landing_table()) if t)
    blocks = [page.cards(figures), *tables, picture, page.heading("Worst runs")]
    for story, command in summary.worst():
        blocks += [page.paragraph(story), page.code(command)]
    values = [(key, as_typed(value)) for key, value in parameters.items()]
    blocks.append(page.folded("Parameters", page.table(["name", "value"], values)))
    page.write_page(path, f"Campaign: {name}", summary.criterion, blocks)
