"""`transfer` against the open-loop minimum time, from random starts on the `transfer` scenario.

CasADi and IPOPT solve the problem by multiple shooting: reach the cone of 1° as early as possible,
then stay inside it for `CATCH` seconds, and end on a free orbit that never leaves it. The problem
has many local optima. Each is sought from flights of the law with faster and faster sliders, which
take different routes, and the best counts. The true minimum may be lower.
"""

import argparse
import math

import casadi
import numpy as np
from _transfer import seconds

from flatdisk.control.axes import AXES
from flatdisk.scenario.loading import changed, load_scenario
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time

DISK = load_scenario("transfer")
FRAME, MOMENTUM = np.array(DISK.body.frame_inertia), 25.0
STROKE = 2.0 * DISK.body.slider_mass * DISK.body.stroke[1] ** 2  # kg·m² that a pair can add
CONE = math.sin(math.radians(1.0))
CATCH, CATCH_STEPS = 2.0, 30  # s
STEP = 0.06  # s for which a control is held, about
HASTES = (1.0, 1.5, 3.0)  # of the sliders, in the flights that serve as first guesses


def inertia(state):
    """The state is the unit momentum, then what the sliders add to I2 and to I3."""
    return FRAME + casadi.vertcat(state[3] + state[4], state[3], state[4])


def stepper():
    """Two Runge-Kutta steps, written apart from the package's own dynamics."""
    start, control, duration = casadi.SX.sym("x", 5), casadi.SX.sym("u", 2), casadi.SX.sym("t")

    def slope(x):
        return casadi.vertcat(MOMENTUM * casadi.cross(x[:3], x[:3] / inertia(x)), control)

    state, h = start, duration / 2.0
    for _ in range(2):
        k1 = slope(state)
        k2 = slope(state + h / 2.0 * k1)
        k3 = slope(state + h / 2.0 * k2)
        state = state + h / 6.0 * (k1 + 2.0 * (k2 + k3) + slope(state + h * k3))
    return casadi.Function("step", [start, control, duration], [state])


def require_arrival(problem, states, axis):
    """Keep these states in the cone, and the free orbit through the last of them too."""
    own = int(np.flatnonzero(axis)[0])
    others = [index for index in range(3) if index != own]
    problem.subject_to(casadi.sum1((states[others, :] / CONE) ** 2) <= 1.0)
    problem.subject_to(axis[own] * states[own, :] >= 0.5)
    last, sense = states[:, -1], -1.0 if own else 1.0  # x is the major axis, y or z the minor
    gaps = sense * (1.0 / inertia(last)[others] - 1.0 / inertia(last)[own])
    problem.subject_to(gaps >= 1e-3)
    problem.subject_to(casadi.dot(gaps, (last[others] / CONE) ** 2) <= gaps)


def optimum_near(run, axis):
    """The local minimum time in s that is found from a flight; infinite if none is."""
    guess = settling_time(run)
    count = max(math.ceil(guess / STEP), 60)
    times = np.r_[
        np.linspace(0.0, guess, count + 1), guess + np.linspace(0, CATCH, CATCH_STEPS + 1)[1:]
    ]
    flown = np.column_stack([run.momentum / MOMENTUM, run.inertia[:, 1:] - FRAME[1:]])
    path = np.array([np.interp(times, run.time, column) for column in flown.T])

    problem, steps = casadi.Opti(), len(times) - 1
    states, controls = problem.variable(5, steps + 1), problem.variable(2, steps)
    arrival = problem.variable(1, count)  # one copy for each step keeps the Hessian banded
    durations = casadi.horzcat(arrival / count, np.full((1, CATCH_STEPS), CATCH / CATCH_STEPS))
    problem.minimize(casadi.sum2(arrival) / count)
    problem.subject_to(arrival[1:] == arrival[:-1])
    problem.subject_to(problem.bounded(0.0, arrival, 2.0 * STEP * count))
    problem.subject_to(states[:, 0] == flown[0])
    problem.subject_to(states[:, 1:] == stepper().map(steps)(states[:, :-1], controls, durations))
    problem.subject_to(problem.bounded(0.0, casadi.vec(states[3:, 1:]), STROKE))
    problem.subject_to(casadi.sum1(controls**2) <= DISK.control.max_inertia_rate**2)
    require_arrival(problem, states[:, count:], axis)
    problem.set_initial(states, path)
    problem.set_initial(controls, np.diff(path[3:]) / np.diff(times))
    problem.set_initial(arrival, guess)
    quiet = {"print_level": 0, "sb": "yes"}
    options = {"max_iter": 600, "tol": 1e-4, "mu_init": 1e-4, "bound_push": 1e-4, **quiet}
    problem.solver("ipopt", {"print_time": False, "detect_simple_bounds": True}, options)
    try:
        return float(problem.solve().value(arrival[0]))
    except RuntimeError:
        return math.inf


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=12)
    random, ratios = np.random.default_rng(0), {"±x": [], "±y, ±z": []}
    print("target  transfer  optimum  ratio")
    for number in range(parser.parse_args().runs):
        axis, direction = list(AXES)[number % len(AXES)], random.normal(size=3)
        rate = MOMENTUM * direction / np.linalg.norm(direction) / FRAME
        scenario = changed(DISK, {"start.rate": rate.tolist(), "control.axis": axis})
        hastes = HASTES[:1] if "x" in axis else HASTES  # to ±x there is one route, a long spiral
        runs = [simulate(changed(scenario, {"control.max_inertia_rate": h})) for h in hastes]
        time = seconds(settling_time(runs[0]))
        best = min(optimum_near(run, AXES[axis]) for run in runs)
        if math.isinf(best):
            print(f"{axis:6} {time:7.2f} s  the solver found no optimum", flush=True)
            continue
        ratios["±x" if "x" in axis else "±y, ±z"].append(time / best)
        print(f"{axis:6} {time:7.2f} s {best:6.2f} s {time / best:6.2f}", flush=True)
    for name, found in ratios.items():
        if found:
            print(f"ratio to {name}: median {np.median(found):.2f}, worst {max(found):.2f}")


if __name__ == "__main__":
    main()
