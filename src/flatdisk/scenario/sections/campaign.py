"""The `campaign` parameters: what varies from run to run, and what counts as success."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator

from flatdisk.scenario.sections.section import Limit, Number, Section, parameter


def _as_text(values: Any) -> Any:
    """A YAML list as the one text that a ROS parameter can hold whatever the values' types."""
    if not isinstance(values, list):
        return values
    return ", ".join(f"[{v}]" if "," in v and v[-1] not in ")]" else v for v in map(str, values))


class CampaignSection(Section):
    """Read by `flatdisk campaign` alone."""

    draw: dict[str, str] = parameter({}, "", "A distribution for any parameter, by its name.")
    sweep: dict[str, Annotated[str, BeforeValidator(_as_text)]] = parameter(
        {}, "", "The values to try for any parameter, by its name."
    )
    within_deg: Number = parameter(
        1.0, "°", "A run succeeds if it comes this near its target and stays.", ge=0.001, lt=90
    )
    by: Limit = parameter(math.inf, "s", "It must do so by this time; .inf for the end.", ge=0)
    either_end: bool = parameter(
        True, "", "Judge the slides' laws, which take no target, against the nearer of +x and -x."
    )
