"""Run one block on real cranes. `crane-twin plc run` starts the same processes."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from crane_twin.ros.bringup.launch_actions import actions, argument, block_from, common_arguments
from crane_twin.ros.bringup.plc_checks import DEFAULT_JOURNAL, checked_real_cranes
from crane_twin.ros.bringup.processes import PLC_MODES
from launch import LaunchContext, LaunchDescription


def start(context: LaunchContext) -> list[Node]:
    given, block = context.launch_configurations, block_from(context, "")
    processes = checked_real_cranes(block, given["tags"], given["mode"])
    return actions(context, block, processes, {})


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("tags", description="A tag map, modbus, opcua, s7 or own"),
            argument("mode", PLC_MODES[0], "monitor writes nothing; command drives", PLC_MODES),
            *common_arguments(simulated=False, journal=DEFAULT_JOURNAL),
            OpaqueFunction(function=start),
        ]
    )
