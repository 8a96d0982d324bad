"""Show a block that is already running, or a bag of one, in RViz."""

from crane_twin.ros.bringup import arguments
from crane_twin.ros.bringup.launch_actions import Given, LaunchedBlock, block_from, description
from launch import Action, LaunchContext, LaunchDescription


def start(context: LaunchContext, given: Given) -> list[Action]:
    return LaunchedBlock(context, given, block_from(context, given), {}).view()


def generate_launch_description() -> LaunchDescription:
    return description(arguments.RVIZ, start)
