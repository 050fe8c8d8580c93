"""Keeps Gazebo's own network on this machine, unless FLATDISK_NETWORK=open.

GZ_IP binds its traffic to loopback, but discovery still listens on every interface. So where
Linux allows it, Gazebo gets a network namespace that has no other interface.
"""

import ctypes
import fcntl
import os
import socket
import struct
import subprocess
import sys
from functools import cache
from pathlib import Path

_NEW_NETWORK, _NEW_USER = 0x4000_0000, 0x1000_0000
_SET_INTERFACE_FLAGS, _UP_WITH_MULTICAST = 0x8914, 0x1001
_LIBC = ctypes.CDLL(None, use_errno=True)


def transport_environment(stack: str, confined: bool) -> dict[str, str]:
    """The variables that keep one stack's Gazebo apart from others, and perhaps on loopback."""
    domain = os.environ.get("ROS_DOMAIN_ID", "").strip() or "0"
    variables = {"GZ_PARTITION": os.environ.get("GZ_PARTITION") or f"flatdisk{domain}{stack}"}
    if confined:
        variables |= {"GZ_IP": "127.0.0.1", "GZ_RELAY": "", "GZ_TRANSPORT_IMPLEMENTATION": "zeromq"}
    return variables


@cache
def can_isolate() -> bool:
    """Whether `isolate` works here. A failure may leave a process unusable, so another tries."""
    if sys.platform != "linux":
        return False
    try:
        subprocess.run(["/bin/sh", "-c", ":"], preexec_fn=isolate, check=True)
    except (OSError, subprocess.SubprocessError):
        return False
    return True


def isolate() -> None:
    """Give this process, which must have one thread, a network of loopback alone."""
    user, group = os.geteuid(), os.getegid()
    if _LIBC.unshare(_NEW_NETWORK):  # only root may, and others are root in a user namespace
        _check(_LIBC.unshare(_NEW_USER | _NEW_NETWORK))
        Path("/proc/self/setgroups").write_text("deny")
        Path("/proc/self/uid_map").write_text(f"{user} {user} 1")
        Path("/proc/self/gid_map").write_text(f"{group} {group} 1")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
        fcntl.ioctl(handle, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP_WITH_MULTICAST))


def join(process: int) -> None:
    """Enter the network of a process that may have been isolated."""
    for kind in ("user", "net"):
        theirs = Path(f"/proc/{process}/ns/{kind}")
        if theirs.exists() and not theirs.samefile(f"/proc/self/ns/{kind}"):
            with theirs.open() as namespace:
                _check(_LIBC.setns(namespace.fileno(), 0))


def _check(status: int) -> None:
    if status:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
