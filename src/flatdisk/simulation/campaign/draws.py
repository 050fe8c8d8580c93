"""Draws runs. A value depends on the seed, the run's index and the parameter's name alone."""

import zlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flatdisk.control.objectives import OBJECTIVES
from flatdisk.errors import InputError
from flatdisk.mechanics.body import rest_tensor
from flatdisk.mechanics.tensor import Tensor
from flatdisk.mechanics.vectors import Floats, Vector
from flatdisk.recording.campaign_rows import IN_COLUMNS
from flatdisk.scenario.checks import check_length
from flatdisk.scenario.loading import resolve
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body
from flatdisk.simulation.campaign.plan import Case
from flatdisk.simulation.campaign.starts import SHARES, SPINS, Spins, crooked_frames
from flatdisk.simulation.noise import mix

_WITHOUT_TARGET = (*OBJECTIVES, "combination")  # the slides' laws
_SEED_BITS = 48  # a spreadsheet keeps 15 digits


class Variant(NamedTuple):
    """What runs can share: everything but the direction of their start, and their noise."""

    label: str  # of the case
    drawn: dict[str, Any]
    parameters: dict[str, Any]  # for the row
    scenario: Scenario  # with the draws, or the case's if they were refused
    either_end: bool  # whether it is judged against the nearer of +x and -x
    refusal: str  # why the drawn values cannot be flown, or ""


class Trial(NamedTuple):
    """One run of one case, ready to fly."""

    run: int
    variant: Variant
    rate: Sequence[float]  # rad/s, body frame
    seed: int


def draw_trials(case: Case, runs: Sequence[int]) -> list[Trial]:
    """Checking a scenario costs more than flying it, so runs with equal draws share one."""
    seed, start = case.scenario.seed, None
    columns: dict[str, Iterable[Any]] = {}
    for name, distribution in case.draws.items():
        shares = uniform_shares(seed, name, runs, SHARES)
        if distribution.kind == "crooked":
            columns |= crooked_frames(case.scenario, distribution, shares)
        elif name == "start.rate" and distribution.kind in SPINS:
            start = Spins(case.scenario, distribution, shares)
            columns[name] = map(tuple, start.stand_ins.tolist())
        else:
            columns[name] = distribution.values(shares)
    drawn = list(zip(*columns.values(), strict=True)) if columns else [()] * len(runs)
    numbers = {values: number for number, values in enumerate(dict.fromkeys(drawn))}
    variants = [_variant(case, dict(zip(columns, values, strict=True))) for values in numbers]
    which = [numbers[values] for values in drawn]
    rates = np.array([v.drawn.get("start.rate", v.scenario.start.rate) for v in variants])[which]
    if start:
        tensors = np.array([rest_tensor(true_body(v.scenario)) for v in variants])[which]
        rates = start.rates(Tensor(Vector(*tensors[:, 0].T), Vector(*tensors[:, 1].T)))
    seeds = (_bits(seed, "seed", runs, 1)[:, 0] >> np.uint64(64 - _SEED_BITS)).tolist()
    return list(map(Trial, runs, [variants[number] for number in which], rates.tolist(), seeds))


def uniform_shares(seed: int, name: str, runs: Sequence[int], count: int = 3) -> Floats:
    """Some numbers in (0, 1) for each run, from the stream that has this name."""
    return ((_bits(seed, name, runs, count) >> np.uint64(12)).astype(np.float64) + 0.5) * 2.0**-52


def _bits(seed: int, name: str, runs: Sequence[int], count: int) -> NDArray[np.uint64]:
    state: Any = np.zeros((1, 1), np.uint64)
    for value in (seed, zlib.crc32(name.encode()), np.reshape(runs, (-1, 1)), range(count)):
        state = mix(state, np.array(value, np.uint64, ndmin=2))  # type: ignore[arg-type]
    bits: NDArray[np.uint64] = state
    return bits


def _variant(case: Case, drawn: dict[str, Any]) -> Variant:
    parameters = case.parameters | {n: value for n, value in drawn.items() if n not in IN_COLUMNS}
    try:
        scenario = resolve(case.settings | drawn)
        check_length(scenario)
    except InputError as error:
        return Variant(case.label, drawn, parameters, case.scenario, False, str(error))
    either_end = scenario.campaign.either_end and scenario.control.law in _WITHOUT_TARGET
    if either_end:
        control = scenario.control.model_copy(update={"axis": "+x"})
        scenario = scenario.model_copy(update={"control": control})
    return Variant(case.label, drawn, parameters, scenario, either_end, "")
