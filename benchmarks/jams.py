"""Whether the servos' driver calls a free pair jammed, and whether it finds one that is.

Each flight has its own motor, gains and throw (see _wheels.py), and half of them have moteus
controllers. The pilot flies `transfer` through the real drivers on their emulators, for 1.5 s from
its first move. Then the pair on y is sent towards its far end, and sticks on the way.
"""

import argparse
import time

import numpy as np
from _wheels import motor, thrown, tuning, wired_wheel
from support.wired import CAUSES, PERIOD, WHEELS

FLIGHT, LONGEST = 1.5, 0.5  # s


def fly(servos, draw):
    """A false alarm or None, the sliders' travel in m, and the ms until the real jam was found."""
    changes = thrown(servos, draw) | motor(servos, draw) | tuning(servos, draw)
    if servos == "dynamixel":  # a thrown wheel keeps to its axle
        changes["control.axis"] = str(draw.choice(["+x", "-x", "+y", "-y", "+z", "-z"]))
    with wired_wheel(servos, changes) as wired:
        while not wired.is_steered:
            wired.step()
        travel = np.abs(np.diff(wired.fly(FLIGHT), axis=0)).sum()
        way = 1e3 if wired.truth.sliders.position.y < wired.scenario.body.rest else -1e3
        for _ in range(draw.integers(12)):
            wired.step(command=(0.0, way))
        if wired.servos.latched:
            return f"{wired.servos.latched}: {changes}", travel, np.nan
        wired.inject("jam")
        wired.wheel.faults["jam"] = 0.0  # without waiting for speed
        for step in range(1, round(LONGEST / PERIOD)):
            wired.step(command=(0.0, way))
            if CAUSES["jam"] in str(wired.servos.latched):
                return None, travel, 1e3 * step * PERIOD
    return None, travel, np.inf


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    draw, start = np.random.default_rng(asked.seed), time.process_time()
    for servos in WHEELS:
        flights = [fly(servos, draw) for _ in range(asked.flights // len(WHEELS))]
        alarms, travel, found = zip(*flights, strict=True)
        false, caught = list(filter(None, alarms)), [ms for ms in found if np.isfinite(ms)]
        print(
            f"{servos}: {len(false)} false jams in {len(flights)} flights, in which the pairs "
            f"travelled {sum(travel):.0f} m. Of {len(flights) - len(false)} real ones "
            f"{len(caught)} found, in {np.median(caught):.0f} ms at the median "
            f"and {max(caught):.0f} ms at worst",
            *false,
            sep="\n",
            flush=True,
        )
    print(f"{time.process_time() - start:.0f} s of CPU")


if __name__ == "__main__":
    main()
