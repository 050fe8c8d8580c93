import subprocess
import sys
from pathlib import Path

import pytest


def after_eval(variable, before):
    script = f'{before}; eval "$("$0" -m flatdisk env)"; echo "${{{variable}-unset}}"'
    return subprocess.check_output(["sh", "-c", script, sys.executable], text=True).strip()


def test_a_shell_is_given_the_profile_that_keeps_dds_on_loopback():
    profile = Path(after_eval("FASTRTPS_DEFAULT_PROFILES_FILE", "cd /"))
    assert "<address>127.0.0.1</address>" in profile.read_text()


@pytest.mark.parametrize(("network", "peers"), [("loopback", "unset"), ("open", "localhost")])
def test_its_own_peers_are_kept_only_on_an_open_network(network, peers):
    before = f"export FLATDISK_NETWORK={network} ROS_STATIC_PEERS=localhost"
    assert after_eval("ROS_STATIC_PEERS", before) == peers
