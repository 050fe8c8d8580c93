"""What `flatdisk doctor` checks of Gazebo."""

from collections.abc import Iterator

from flatdisk.errors import RunError
from flatdisk.hardware.findings import Finding
from flatdisk.mechanics.body import Pair
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.gazebo.installation import find_gazebo
from flatdisk.simulation.gazebo.network import can_isolate
from flatdisk.simulation.gazebo.server import Order, Server


def check_gazebo(scenario: Scenario) -> Iterator[Finding]:
    """Load the scenario's world, and take a step. A fault fails only a scenario that needs it."""
    try:
        gazebo, server = find_gazebo(), Server(scenario)
        server.exchange(Order(1, Pair(0.0, 0.0)))
        server.close()
    except RunError as error:
        yield Finding("FAIL" if scenario.plant.engine == "gazebo" else "note", "Gazebo", str(error))
        return
    yield Finding("ok", "Gazebo", f"the one in {gazebo.gz.parents[1]} loads the world and steps it")
    if not can_isolate():
        text = "it sends on loopback alone, but listens on UDP 10317 and 10318 of every interface"
        yield Finding("note", "Gazebo", text, "allow user namespaces, or close those ports")
