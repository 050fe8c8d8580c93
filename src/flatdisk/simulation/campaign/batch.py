"""Flies some of a campaign's rows, side by side in lanes where they can share a loop."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from flatdisk._jit.lanes import LANES, read_all
from flatdisk.control.laws import BUILT_IN
from flatdisk.control.plugins import FROM_FILES, load_law_file
from flatdisk.recording.campaign_rows import Row
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.campaign.draws import Trial, draw_trials
from flatdisk.simulation.campaign.judge import failed_row, judged_rows
from flatdisk.simulation.campaign.plan import Campaign
from flatdisk.simulation.loop import ClosedLoop, shared_make_up
from flatdisk.simulation.world import TouchDown, relaunch

_STEPS_AT_ONCE = 32


def fly_rows(campaign: Campaign, numbers: range) -> list[Row]:
    """The rows with these numbers, in order. None depends on which others are flown with it."""
    for name in campaign.law_files.keys() - FROM_FILES.keys():
        load_law_file(campaign.law_files[name], BUILT_IN)
    count = len(campaign.cases)
    rows: dict[int, Row] = {}
    alike: dict[Hashable, list[tuple[int, Trial]]] = defaultdict(list)
    for offset in range(min(count, len(numbers))):
        own = numbers[offset::count]
        trials = draw_trials(campaign.cases[own[0] % count], [number // count for number in own])
        variants = {id(trial.variant): trial.variant.scenario for trial in trials}
        kinds = {key: (shared_make_up(s), s.steps) for key, s in variants.items()}
        for number, trial in zip(own, trials, strict=True):
            if trial.variant.refusal:
                rows[number] = failed_row(trial, trial.variant.refusal)
            else:
                alike[kinds[id(trial.variant)]].append((number, trial))
    for group in alike.values():
        for start in range(0, len(group), LANES):
            places, block = zip(*group[start : start + LANES], strict=True)
            rows.update(zip(places, _fly_block(block), strict=True))
    return [rows[number] for number in numbers]


def _fly_block(trials: Sequence[Trial]) -> list[Row]:
    """An exception stops all lanes. Then each flies again alone, to find whose it was."""
    try:
        return _fly(trials)
    except Exception as error:
        if len(trials) == 1:
            return [failed_row(trials[0], str(error) or repr(error))]
        return [row for trial in trials for row in _fly_block([trial])]


def _fly(trials: Sequence[Trial]) -> list[Row]:
    scenarios = [trial.variant.scenario for trial in trials]
    loop = ClosedLoop(scenarios, attitude=False)
    relaunch(loop.world, np.array([t.rate for t in trials]), np.array([t.seed for t in trials]))
    _run(loop, scenarios[0])
    if loop.failures:
        raise RuntimeError(loop.failures[0])
    return judged_rows(trials, loop)


def _run(loop: ClosedLoop, scenario: Scenario) -> None:
    """To the end, or until the built-in engine has brought every throw to its touch-down."""
    stops = scenario.throw.airtime and scenario.plant.engine == "builtin"
    landed = read_all(loop.world, TouchDown, loop.count).step
    while loop.step < scenario.steps and not (stops and landed.all()):
        loop.run(min(scenario.steps - loop.step, _STEPS_AT_ONCE if stops else scenario.steps))


def load_machine_code(campaign: Campaign) -> None:
    """Compile the loops that the cases need, or load them from the cache."""
    for scenario in {shared_make_up(c.scenario): c.scenario for c in campaign.cases}.values():
        ClosedLoop([scenario], attitude=False).run(1)
