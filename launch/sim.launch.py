"""Run one block in simulation. `crane-twin sim` starts the same processes."""

import atexit
import tempfile

from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from crane_twin.model.errors import InputError
from crane_twin.ros.bringup.checks import checked_speed
from crane_twin.ros.bringup.launch_actions import actions, argument, block_from, common_arguments
from crane_twin.ros.bringup.processes import LOOPBACK_ONLY, simulation
from crane_twin.simulation.rail import Disturbances
from launch import LaunchContext, LaunchDescription


def start(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    folder = tempfile.TemporaryDirectory(prefix="crane_twin-")
    atexit.register(folder.cleanup)
    block = block_from(context, f"{folder.name}/journal.sqlite3")
    if not block.use_sim_time:
        raise InputError("use_sim_time: a simulation always follows its own clock")
    Disturbances.parse(given["disturb"])
    processes = simulation(block, checked_speed(given["speed"]), given["disturb"])
    return actions(context, block, processes, LOOPBACK_ONLY)


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *common_arguments(simulated=True, journal="one that is deleted at the end"),
            argument("speed", "1.0", "Simulated seconds a second, at most"),
            argument("disturb", "", "Disturbances, such as slow=0.3,noise=0.01,seed=7"),
            OpaqueFunction(function=start),
        ]
    )
