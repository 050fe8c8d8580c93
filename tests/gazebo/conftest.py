import pytest

from flatdisk.simulation.gazebo.installation import RELEASES
from flatdisk.simulation.gazebo.network import can_isolate


@pytest.fixture(params=RELEASES)
def release(request, monkeypatch, isolation):
    monkeypatch.setenv("FLATDISK_GAZEBO", request.param)
    return request.param


@pytest.fixture
def jetty(monkeypatch, isolation):
    monkeypatch.setenv("FLATDISK_GAZEBO", "jetty")


@pytest.fixture
def isolation(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert can_isolate(), "these tests start Gazebo only in a network namespace: allow those"
