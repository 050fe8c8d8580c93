"""The adapter and the unchanged nodes on real topics, with DART where Gazebo would be."""

from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from support.dart import DartWorld
from support.dart_bridge import Bridge
from support.stack import Probe, single_node

from flatdisk.nodes import messages
from flatdisk.recording.run_reader import read_run
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.gazebo.world import write_world

NAMESPACE = "/gazebo_test"


def fly_nodes(folder, name, duration):
    from rosgraph_msgs.msg import Clock
    from sensor_msgs.msg import Imu

    shared = {"base": name, "duration": duration, "use_sim_time": True}
    with ExitStack() as stack:
        own = {"run_file": str(folder / "run.csv")}
        adapter = stack.enter_context(
            single_node(folder, "gazebo_adapter", shared | own, NAMESPACE)
        )
        for node in ("estimator", "controller", "actuator"):
            stack.enter_context(single_node(folder, node, shared, NAMESPACE))
        probe = stack.enter_context(Probe(NAMESPACE))
        raw, clock = probe.collect(Imu, "imu/data_raw"), probe.collect(Clock, "/clock")
        bridge = Bridge(probe, DartWorld(write_world(load_scenario(name), folder)))
        while adapter.process.poll() is None:
            bridge.pass_one_period()
        assert adapter.wait() == 0, adapter.stderr
    return SimpleNamespace(
        run=read_run(folder / "run.csv"), raw=raw, clock=clock, throws=bridge.throws
    )


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    return fly_nodes(tmp_path_factory.mktemp("nodes"), "wheel", 5.0)


def test_one_throw_starts_a_flight_that_the_nodes_steer_towards_the_axis(flight):
    assert flight.throws == 1
    assert flight.run.time[-1] == pytest.approx(5.0, abs=0.02)
    assert flight.run.angle_deg[0] > 60
    assert flight.run.angle_deg[-1] < 20


def test_the_estimator_gets_no_orientation_and_no_sample_from_before_the_throw(flight):
    assert {imu.orientation_covariance[0] for imu in flight.raw} == {-1.0}
    assert len({messages.quaternion_of(imu.orientation) for imu in flight.raw}) == 1
    assert min(sum(x * x for x in messages.vector_of(i.angular_velocity)) for i in flight.raw) > 16


def test_the_clock_ticks_with_the_samples(flight):
    stamps = {tick.clock.sec * 10**9 + tick.clock.nanosec for tick in flight.clock}
    assert len(stamps) > 900
    assert {stamp % 5_000_000 for stamp in stamps} == {0}
