"""Run one block in simulation. `crane-twin sim` starts the same processes."""

from crane_twin.model.errors import InputError
from crane_twin.ros.bringup import arguments
from crane_twin.ros.bringup.checks import checked_speed
from crane_twin.ros.bringup.launch_actions import (
    Given,
    LaunchedBlock,
    block_from,
    description,
    scratch_folder,
)
from crane_twin.ros.bringup.processes import LOOPBACK_ONLY, simulation
from crane_twin.simulation.disturbances import Disturbances
from launch import Action, LaunchContext, LaunchDescription


def start(context: LaunchContext, given: Given) -> list[Action]:
    block = block_from(context, given, str(scratch_folder() / "journal.sqlite3"))
    if not block.use_sim_time:
        raise InputError("use_sim_time: a simulation always follows its own clock")
    Disturbances.parse(given["disturb"])
    processes = simulation(block, checked_speed(given["speed"]), given["disturb"])
    return LaunchedBlock(context, given, block, LOOPBACK_ONLY).start(processes)


def generate_launch_description() -> LaunchDescription:
    return description(arguments.SIM, start)
