"""`flatdisk simulate`."""

from flatdisk.cli import options
from flatdisk.cli.results import present
from flatdisk.errors import require, warn


def command(
    source: options.Source = "combination",
    rate: options.Rate = None,
    law: options.LawName = None,
    axis: options.Axis = None,
    duration: options.Duration = None,
    seed: options.Seed = None,
    sets: options.Sets = None,
    csv: options.Csv = None,
    json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Run a scenario in one process, without ROS."""
    from flatdisk.recording.runs import save_scenario_beside, write_run
    from flatdisk.scenario.checks import check_length
    from flatdisk.scenario.loading import load_scenario
    from flatdisk.simulation.single import simulate

    scenario = load_scenario(source, options.changes(rate, law, axis, duration, seed, sets))
    check_length(scenario)
    options.check_outputs(csv, report, inputs=(source,))
    if report:
        require("matplotlib", "plots")
    warnings: list[str] = []
    run = simulate(scenario, warnings.append)
    for warning in warnings:
        warn(warning)
    if csv:
        write_run(csv, run)
        save_scenario_beside(csv, scenario)
    present(run, scenario, warnings, report, json)
