"""Run one block on real cranes. `crane-twin plc run` starts the same processes."""

from crane_twin.ros.bringup import arguments
from crane_twin.ros.bringup.launch_actions import Given, LaunchedBlock, block_from, description
from crane_twin.ros.bringup.plc_checks import checked_real_cranes
from launch import Action, LaunchContext, LaunchDescription


def start(context: LaunchContext, given: Given) -> list[Action]:
    block = block_from(context, given)
    processes = checked_real_cranes(block, given["tags"], given["mode"])
    return LaunchedBlock(context, given, block, {}).start(processes)


def generate_launch_description() -> LaunchDescription:
    return description(arguments.PLC, start)
