"""Keeps DDS on this machine, unless FLATDISK_NETWORK=open."""

import os

from flatdisk import paths
from flatdisk.errors import InputError


def dds_environment() -> dict[str, str]:
    """The variables that a process needs to join the stack. None if the network is open."""
    choice = os.environ.get("FLATDISK_NETWORK", "").strip().lower() or "loopback"
    if choice not in ("loopback", "open"):
        raise InputError(f"FLATDISK_NETWORK={choice}: choose from loopback, open")
    if choice == "open":
        return {}
    profile = str(paths.share() / "config" / "loopback_dds.xml")
    return {
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        "FASTRTPS_DEFAULT_PROFILES_FILE": profile,
        "FASTDDS_DEFAULT_PROFILES_FILE": profile,  # its name from Fast DDS 3 on
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        # Each of these would replace the profile's transport or its peers.
        "ROS_DISCOVERY_SERVER": "",
        "ROS_LOCALHOST_ONLY": "",
        "ROS_STATIC_PEERS": "",
    }
