"""The table of processes as `launch` actions. Only the launch files import this."""

from __future__ import annotations

import atexit
import posixpath
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from typing import Any

from launch.actions import DeclareLaunchArgument, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from crane_twin.planning.predict import POLICIES
from crane_twin.resources import shipped
from crane_twin.ros.bringup.checks import checked_block
from crane_twin.ros.bringup.processes import RESPAWN_DELAY, BlockConfig, Parameter, Process
from crane_twin.ros.bringup.runner import alone
from launch import LaunchContext

_SWITCH = ["true", "false"]


def common_arguments(*, simulated: bool, journal: str) -> list[DeclareLaunchArgument]:
    """Return the arguments of every launch file. `journal` describes that one's default."""
    return [
        argument("namespace", "", "The block's namespace"),
        argument("site", "", "The site file; empty for the study's site"),
        argument("tasks", "", "A task file; the run ends when its tasks are over"),
        argument("policy", POLICIES[0], "Right of way", POLICIES),
        argument("journal", "", f"The journal file; by default {journal}"),
        argument("report", "", "An HTML report to write at the end"),
        argument("settings", "", "Settings of every node, such as period=0.1,queue_limit=500"),
        argument("use_sim_time", str(simulated).lower(), "Follow /clock", _SWITCH),
        argument("launch_rviz", "false", "Start robot_state_publisher and RViz", _SWITCH),
        argument("log_level", "info", "Of every node", ["debug", "info", "warn", "error", "fatal"]),
    ]


def argument(
    name: str, default: str, description: str, choices: Iterable[str] | None = None
) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        name, default_value=default, description=description, choices=choices and list(choices)
    )


def block_from(context: LaunchContext, default_journal: str) -> BlockConfig:
    given = context.launch_configurations
    return checked_block(
        **{name: given[name] for name in ("site", "tasks", "policy", "report", "namespace")},
        journal=given["journal"] or default_journal,
        use_sim_time=given["use_sim_time"] == "true",
        settings=given["settings"],
    )


def actions(
    context: LaunchContext,
    block: BlockConfig,
    processes: Iterable[Process],
    environment: Mapping[str, str],
) -> list[Node]:
    """Return an action for each process, and the viewers if they were asked for.

    Until launch ends, no other block can start in this domain and namespace.
    """
    held, pushed = ExitStack(), context.launch_configurations.get("ros_namespace", "")
    held.enter_context(alone(posixpath.join(pushed, block.namespace)))
    atexit.register(held.close)
    shared = {
        "namespace": block.namespace,
        "remappings": block.remappings,
        "additional_env": {"OPENBLAS_NUM_THREADS": "1", **environment},
        "ros_arguments": ["--log-level", context.launch_configurations["log_level"]],
        "output": "screen",
    }
    nodes = [
        Node(
            package="crane_twin",
            executable=process.executable,
            name=process.name,
            parameters=[_typed(process.parameters)],
            respawn=True,
            respawn_delay=RESPAWN_DELAY,
            on_exit=partial(_on_exit, process),
            **shared,
        )
        for process in processes
    ]
    if context.launch_configurations["launch_rviz"] == "true":
        nodes += _viewers(block, shared)
    return nodes


def _on_exit(process: Process, event: Any, _: LaunchContext) -> list[Shutdown]:
    over = process.ends_run_with(event.returncode)
    return [Shutdown(reason=f"{process.name} ended the run")] if over else []


def _viewers(block: BlockConfig, shared: Mapping[str, Any]) -> list[Node]:
    from crane_twin.views.urdf import urdf

    clock = {"use_sim_time": block.use_sim_time}
    return [
        Node(
            package="robot_state_publisher",
            executable="robot_state_publisher",
            parameters=[_typed({**clock, "robot_description": urdf(block.site, block.namespace)})],
            **shared,
        ),
        Node(
            package="rviz2",
            executable="rviz2",
            arguments=["-d", str(shipped("config") / "crane_twin.rviz")],
            parameters=[clock],
            **shared,
        ),
    ]


def _typed(parameters: Mapping[str, Parameter]) -> dict[str, ParameterValue]:
    """Keep each value's type, which launch would otherwise guess from its text."""
    return {
        name: ParameterValue(value, value_type=type(value)) for name, value in parameters.items()
    }
