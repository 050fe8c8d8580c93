"""A stack that the launch file has started."""

import psutil
import pytest
from support import claims
from support.launching import launch_pytest, launched, module_fixtures
from support.stack import Probe

pytestmark = pytest.mark.xdist_group("launch")
event_loop, launch_service, launch_context = module_fixtures()


@launch_pytest.fixture(scope="module")
def stack():
    return launched(namespace="launched", lockstep="true", duration="9000")


@pytest.mark.launch(fixture=stack)
@pytest.mark.parametrize("claim", claims.LIVE_CLAIMS)
def test_claim(claim):
    with Probe("/launched") as probe:
        claim(probe)


@pytest.mark.launch(fixture=stack)
def test_the_nodes_keep_to_loopback():
    with Probe("/launched") as probe:
        for node in claims.NODES:
            probe.status(node)
    claims.every_socket_is_on_loopback(psutil.Process().children())
