"""`flatdisk env`."""

import shlex


def command() -> None:
    """Print the environment in which other ROS nodes and tools reach flatdisk's.

    Use it as: eval "$(flatdisk env)"
    """
    from flatdisk.stack.network import dds_environment

    variables = dds_environment()
    if not variables:
        print("# FLATDISK_NETWORK=open: flatdisk uses the DDS settings that this shell has")
    for name, value in variables.items():
        print(f"export {name}={shlex.quote(value)}" if value else f"unset {name}")
