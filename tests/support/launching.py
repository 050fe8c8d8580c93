"""launch/flatdisk.launch.py as a description for launch_pytest. It needs a colcon workspace."""

import pytest

launch_pytest = pytest.importorskip(
    "launch_pytest", reason="launch_pytest is absent: it comes with stock ROS 2, not with PyPI"
)


def launched(**arguments):
    from launch import LaunchDescription
    from launch.actions import IncludeLaunchDescription

    from flatdisk import paths

    file = str(paths.share() / "launch" / "flatdisk.launch.py")
    include = IncludeLaunchDescription(file, launch_arguments=arguments.items())
    return LaunchDescription([include, launch_pytest.actions.ReadyToTest()])


def module_fixtures():
    """event_loop, launch_service and launch_context, for a launch that a module's tests share.

    launch_pytest would add them itself, but to the copy of the module that launch_testing imported.
    """
    from launch_pytest.fixture import (
        get_event_loop_fixture,
        get_launch_context_fixture,
        get_launch_service_fixture,
    )

    makers = get_event_loop_fixture, get_launch_service_fixture, get_launch_context_fixture
    return [make(scope="module") for make in makers]
