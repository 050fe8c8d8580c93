"""A campaign's tallies as a table, and as JSON."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from flatdisk.recording.campaign_rows import Row
from flatdisk.scenario.parameters import from_parameters
from flatdisk.scenario.sections.campaign import CampaignSection
from flatdisk.simulation.campaign.tally import CONFIDENCE, Tally, quantiles

ON_LINE = 1.0  # m to either side


def success_rules(parameters: Mapping[str, Any]) -> CampaignSection:
    """From flat parameters. Runs that end before the deadline are judged at their end."""
    named = {name: parameters[name] for name in ("campaign.within_deg", "campaign.by")}
    scenario = from_parameters(named | {"duration": parameters.get("duration", math.inf)})
    varied = {"campaign.draw.duration", "campaign.sweep.duration"} & parameters.keys()
    if scenario.duration < scenario.campaign.by and not varied:
        return scenario.campaign.model_copy(update={"by": math.inf})
    return scenario.campaign


class CampaignSummary(NamedTuple):
    tallies: Mapping[str, Tally]  # by case
    rules: CampaignSection
    replay: Callable[[Row], str]  # the command that flies a row again

    @property
    def criterion(self) -> str:
        end = "at the touch-down" if self.landing_table() else "by the end"
        by = end if math.isinf(self.rules.by) else f"from {self.rules.by:g} s on"
        return f"Success: within {self.rules.within_deg:g}° of the axis {by}."

    def table(self) -> list[list[str]]:
        """A heading, then a line for each case. Times are of the runs that arrived."""
        lines = [["case", "axis", "runs", "failed", "success", f"{CONFIDENCE:.0%} interval"]]
        lines[0] += ["arrived", "median time", "95%", "max", "median angle", "max"]
        for case, tally in self.tallies.items():
            times, angles = quantiles(tally.times), quantiles(tally.angles)
            lines.append(
                [case, _axes(tally), str(tally.runs), str(tally.failures)]
                + [_percent(tally.success_rate), " to ".join(map(_percent, tally.interval))]
                + [str(len(tally.times))]
                + [_shown(times[name], "{:.1f} s") for name in ("median", "95%", "max")]
                + [_shown(angles[name], "{:.3g}°") for name in ("median", "max")]
            )
        return lines

    def landing_table(self) -> list[list[str]]:
        """A heading, then a line for each case whose throws came down; or no lines at all."""
        lines = []
        for case, tally in self.tallies.items():
            if tally.landings:
                wobbles, leans, ways = tally.landings.values()
                line = [case, str(len(leans))]
                for values, form in ((wobbles, "{:.2f}°"), (leans, "{:.2f}°"), (ways, "{:.2f} m")):
                    line += [_shown(quantiles(values)[name], form) for name in ("median", "95%")]
                on_line = sum(way <= ON_LINE for way in ways)
                lines.append([*line, _percent(on_line / tally.runs) if ways else "-"])
        heading = ["case", "landed", "median wobble", "95%", "median lean", "95%"]
        heading += ["median off line", "95%", f"within {ON_LINE:g} m"]
        return [heading, *lines] if lines else []

    def worst(self) -> list[tuple[str, str]]:
        """What happened in each case's worst runs, with the commands that replay them."""
        kept = 1 if len(self.tallies) > 3 else None
        rows = [row for tally in self.tallies.values() for row in tally.worst[:kept]]
        return [(f"run {row.run} of {row.case}: {_story(row)}", self.replay(row)) for row in rows]

    def as_text(self) -> str:
        lines = []
        for table in filter(None, (self.table(), self.landing_table())):
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            lines += ["", *("  ".join(map(str.ljust, line, widths)).rstrip() for line in table)]
        worst = [f"  {story}\n    {command}" for story, command in self.worst()]
        return "\n".join([self.criterion, *lines, "", "Worst runs:", *worst])

    def as_json(self) -> str:
        rules = {
            "within_deg": self.rules.within_deg,
            "by": None if math.isinf(self.rules.by) else self.rules.by,
            "confidence": CONFIDENCE,
        }
        cases = [self._case(case, tally) for case, tally in self.tallies.items()]
        return json.dumps(rules | {"cases": cases}, indent=2, allow_nan=False)

    def _case(self, case: str, tally: Tally) -> dict[str, Any]:
        told = ("run", "axis", "settling_time", "final_angle", "time_within", "failure")
        return {
            "case": case,
            "runs": tally.runs,
            "failed": tally.failures,
            "successes": tally.successes,
            "success_rate": tally.success_rate,
            "interval": tally.interval,
            "arrived": len(tally.times),
            "time_within": quantiles(tally.times),
            "final_angle": quantiles(tally.angles),
            **{name: quantiles(values) for name, values in tally.landings.items()},
            "worst": [
                {name: getattr(row, name) for name in told} | {"replay": self.replay(row)}
                for row in tally.worst
            ],
        }


def _axes(tally: Tally) -> str:
    signs = {name: [s for s in "+-" if s + name in tally.axes] for name in "xyz"}
    return " ".join((s[0] if len(s) == 1 else "±") + name for name, s in signs.items() if s)


def _percent(share: float) -> str:
    """With enough digits that only all of the runs read as 100%, and only none as 0%."""
    edge = min(share, 1.0 - share)
    return f"{share:.{max(1, math.ceil(-math.log10(edge)) - 2) if edge else 0}%}"


def _shown(value: float | None, form: str) -> str:
    return "-" if value is None else form.format(value)


def _story(row: Row) -> str:
    if row.failure:
        return f"failed: {row.failure}"
    arrival = "never arrives" if row.time_within is None else f"arrives at {row.time_within:.2f} s"
    end = "without spin" if row.final_angle is None else f"{row.final_angle:.3g}° from {row.axis}"
    return f"{arrival}, ends {end}"
