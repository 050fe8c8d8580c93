"""`flatdisk identify`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from flatdisk.cli import log_options, options
from flatdisk.errors import InputError, warn


def command(
    path: log_options.LogPath,
    json: options.Json = False,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE.png", help="Plot the fit: png, svg, pdf.")
    ] = None,
    fragment: Annotated[
        Path | None,
        typer.Option("--fragment", metavar="FILE.yaml", help="Write the body as a scenario."),
    ] = None,
    gyro_range: Annotated[
        float | None,
        typer.Option("--gyro-range", metavar="DEG/S", help="Where the gyro clips, if not found."),
    ] = None,
    gyro_unit: log_options.GyroUnit = None,
    accel_unit: log_options.AccelUnit = None,
    time_unit: log_options.TimeUnit = None,
    sample_rate: log_options.SampleRate = None,
    columns: log_options.Columns = None,
    topic: log_options.Topic = None,
) -> None:
    """Find the free flights in a gyro log, and fit inertia ratios, principal axes and drag."""
    from flatdisk.display.findings import as_json, as_text
    from flatdisk.display.fit import check_plot, write_plot
    from flatdisk.display.page import write_whole
    from flatdisk.estimation.identification.inertia_fit import identify
    from flatdisk.recording.logs import Hints, read_log
    from flatdisk.scenario.fragment import fragment_text

    options.check_outputs(plot, fragment, inputs=log_options.files_of(path))
    if plot:
        check_plot(plot)
    if gyro_range is not None and not gyro_range > 0.0:
        raise InputError(f"--gyro-range {gyro_range:g}: give the range in °/s, such as 2000")
    hints = Hints(gyro_unit, accel_unit, time_unit, sample_rate, columns, topic)
    log = read_log(path, hints, accelerometer=False)
    limit = gyro_range and math.radians(gyro_range)
    found = identify(log.time, log.gyro, log.period, limit, log.specific_force)
    if any(flight.carried for flight in found.flights):
        log.notes.append("the accelerometer says that a hand, the ground or lift carries the body")
    for note in log.notes:
        warn(note)
    if plot:
        write_plot(plot, log, found)
    if fragment and found.flights:
        write_whole(fragment, fragment_text(found).encode())
    elif fragment:
        warn(f"{fragment} was not written, since there is no flight to fit")
    print(as_json(found, log.notes) if json else as_text(found))
