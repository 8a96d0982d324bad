"""The table of processes as `launch` actions. Only the launch files import this."""

from __future__ import annotations

import atexit
import os
import posixpath
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from ament_index_python import get_packages_with_prefixes
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    PopLaunchConfigurations,
    PushLaunchConfigurations,
    Shutdown,
    TimerAction,
)
from launch.events import matches_action
from launch.events.process import SignalProcess
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from crane_twin.files.reading import read_bytes
from crane_twin.model.errors import BAD_INPUT, InputError
from crane_twin.resources import find_file
from crane_twin.ros.bringup.arguments import Argument
from crane_twin.ros.bringup.checks import BLOCK_ARGUMENTS, checked_block, prepare_planner
from crane_twin.ros.bringup.params_file import load_params_file
from crane_twin.ros.bringup.placement import alone, on_this_host
from crane_twin.ros.bringup.processes import BlockConfig, Parameter, Process
from crane_twin.ros.bringup.restarts import Restarts
from crane_twin.ros.orphans import STARTER
from crane_twin.views.rviz_config import rviz_config
from crane_twin.views.urdf import urdf
from crane_twin.web.access import asked_for
from launch import Action, LaunchContext, LaunchDescription

Given = Mapping[str, str]  # Each launch argument's text, by its name.

# For other packages' nodes, which do not watch for launch's death as ours do (ros2/launch#666).
_DIES_WITH_LAUNCH = "setpriv --pdeathsig TERM" if shutil.which("setpriv") else None
_SCREENS = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
_ROSDEP = "in the workspace, run: rosdep install --from-paths src --ignore-src"


def description(
    arguments: Sequence[Argument], start: Callable[[LaunchContext, Given], Sequence[Action]]
) -> LaunchDescription:
    """Return a launch file. An argument that is not given comes from `params_file`, if it is there.

    `start` gets this file's arguments alone, whatever a file that includes it has set.
    """
    names = [argument.name for argument in arguments]

    def read_params_file(context: LaunchContext) -> None:
        given = context.launch_configurations
        namespace = _whole_namespace(context, given.get("namespace", ""))
        for name, text in load_params_file(given.get("params_file"), namespace).arguments.items():
            if name in names:
                given.setdefault(name, text)

    def start_with_arguments(context: LaunchContext) -> Sequence[Action]:
        return start(context, {name: context.launch_configurations[name] for name in names})

    declarations = (
        DeclareLaunchArgument(
            argument.name,
            default_value=argument.default,
            description=argument.description,
            choices=argument.choices and list(argument.choices),
        )
        for argument in arguments
    )
    return LaunchDescription(
        [
            PushLaunchConfigurations(),  # Or a second block would inherit this one's values.
            OpaqueFunction(function=read_params_file),
            *declarations,
            OpaqueFunction(function=start_with_arguments),
            PopLaunchConfigurations(),
        ]
    )


def block_from(context: LaunchContext, given: Given, default_journal: str = "") -> BlockConfig:
    """Return the block that the arguments ask for, or raise `InputError`."""
    texts: dict[str, Any] = {name: given[name] for name in BLOCK_ARGUMENTS if name in given}
    namespace = _whole_namespace(context, given["namespace"])
    return checked_block(
        **texts,
        journal=given.get("journal") or default_journal,
        use_sim_time=_is_on(given["use_sim_time"]),
        click_goals=_is_on(given.get("click_goals", "false")),
        params=load_params_file(given["params_file"], namespace),
        web=asked_for(given),
    )


def scratch_folder() -> Path:
    """Return a new folder, which is deleted when launch ends."""
    folder = tempfile.TemporaryDirectory(prefix="crane_twin-")
    atexit.register(folder.cleanup)
    return Path(folder.name)


class LaunchedBlock:
    """Starts a block's nodes and viewers, and does what `Restarts` says when one of them ends."""

    def __init__(
        self,
        context: LaunchContext,
        given: Given,
        block: BlockConfig,
        environment: Mapping[str, str],
    ) -> None:
        self._given, self._block = given, block
        self._namespace = _whole_namespace(context, block.namespace)
        self._shared = {
            "namespace": block.namespace,
            "remappings": block.remappings,
            "additional_env": {
                "OPENBLAS_NUM_THREADS": "1",
                STARTER: str(os.getpid()),
                **environment,
            },
            "ros_arguments": ["--log-level", given["log_level"]],
            "output": "screen",
        }
        self._nodes: dict[str, ExecuteProcess] = {}  # Those that are running, by name.
        self._restarts = Restarts(())
        self._rviz_is_open = False
        self._over = False

    def start(self, processes: Sequence[Process]) -> list[Action]:
        """Until launch ends, no other block can start in this domain and namespace."""
        processes = on_this_host(self._block, processes)
        _check_imports(processes)
        held = ExitStack()
        held.enter_context(alone(self._block, processes, self._namespace))
        atexit.register(held.close)
        self._restarts = Restarts(processes)
        actions = [self._node(process) for process in processes]
        if _is_on(self._given["publish_tf"]) and self._block.starts("visualizer"):
            actions.append(self._state_publisher())
        if _is_on(self._given["launch_rviz"]):
            # On the real clock, or a dead simulator would keep the last markers from expiring.
            actions.append(self._rviz(use_sim_time=False))
        prepare_planner(self._block)
        if self._block.greeting:  # It may hold tokens, which must stay out of launch's log.
            print(self._block.greeting, flush=True)
        return actions

    def view(self) -> list[Action]:
        """Start RViz alone, for a block that runs elsewhere or a bag. Closing it ends launch."""
        self._over = True
        return [self._rviz(self._block.use_sim_time)]

    def _node(self, process: Process) -> Node:
        self._nodes[process.name] = node = Node(
            package="crane_twin",
            executable=process.executable,
            name=process.name,
            parameters=[_typed(process.parameters.items())],
            on_exit=partial(self._on_exit, process),
            **self._shared,
        )
        return node

    def _again(self, process: Process, ended: Any) -> ExecuteProcess:
        """Repeat a node's command line. A second `Node` would be warned of as a duplicate."""
        self._nodes[process.name] = node = ExecuteProcess(
            cmd=ended.cmd,
            env=ended.env,
            name=process.executable,
            output="screen",
            on_exit=partial(self._on_exit, process),
        )
        return node

    def _on_exit(self, process: Process, event: Any, context: LaunchContext) -> list[Action]:
        if context.is_shutdown:
            return []
        del self._nodes[process.name]
        sequel = self._restarts.after(process, event.returncode, time.monotonic())
        actions = [LogInfo(msg=sequel.remark)] if sequel.remark else []
        if sequel.run_status is None:
            for name in set(sequel.kill) & set(self._nodes):
                target = matches_action(self._nodes[name])
                kill = SignalProcess(signal_number=signal.SIGKILL, process_matcher=target)
                actions.append(EmitEvent(event=kill))
            again = OpaqueFunction(function=lambda _: [self._again(process, event)])
            return [*actions, TimerAction(period=sequel.delay, actions=[again])]
        if process.ends_run and self._rviz_is_open and 0 <= event.returncode < BAD_INPUT:
            self._over = True
            return [LogInfo(msg="The tasks are over. Close RViz, or press Ctrl-C, to end.")]
        if sequel.run_status:
            words = f"{process.name} ended the run with status {sequel.run_status}"
            return [*actions, OpaqueFunction(function=partial(_fail, words))]
        return [*actions, Shutdown(reason=f"{process.name} ended the run")]

    def _state_publisher(self) -> Action:
        if "robot_state_publisher" not in get_packages_with_prefixes():
            return LogInfo(msg="There is no TF, as robot_state_publisher is not installed.")
        model = urdf(self._block.site, self._namespace)
        return Node(
            package="robot_state_publisher",
            executable="robot_state_publisher",
            exec_name="robot_state_publisher",
            parameters=self._viewer_parameters("robot_state_publisher", robot_description=model),
            prefix=_DIES_WITH_LAUNCH,
            **self._shared,
        )

    def _rviz(self, use_sim_time: bool) -> Node:
        if self._given["rviz_config"]:
            config = find_file(self._given["rviz_config"])
            read_bytes(config)  # RViz would open an empty window instead of saying what is wrong.
        else:
            config = scratch_folder() / "crane_twin.rviz"
            config.write_text(rviz_config(self._block.site, self._namespace), encoding="utf-8")
        if "rviz2" not in get_packages_with_prefixes():
            raise InputError(f"RViz cannot be started, as rviz2 is not installed; {_ROSDEP}")
        if sys.platform == "linux" and not any(map(os.environ.get, _SCREENS)):
            raise InputError("RViz cannot be started, as there is no screen: DISPLAY is not set")
        self._rviz_is_open = True
        return Node(
            package="rviz2",
            executable="rviz2",
            exec_name="rviz2",  # Or the log would name it after its prefix.
            arguments=["-d", str(config)],
            parameters=self._viewer_parameters("rviz2", use_sim_time=use_sim_time),
            prefix=_DIES_WITH_LAUNCH,
            on_exit=self._on_rviz_exit,
            **self._shared,
        )

    def _on_rviz_exit(self, _: Any, context: LaunchContext) -> list[Action]:
        """Closing a window never ends a block that is at work."""
        self._rviz_is_open = False
        return [Shutdown(reason="RViz was closed")] * (self._over and not context.is_shutdown)

    def _viewer_parameters(self, node: str, **parameters: Parameter) -> list[dict[str, Any]]:
        clock: dict[str, Parameter] = {"use_sim_time": self._block.use_sim_time}
        return [dict(self._block.by_node.get(node, {})), _typed({**clock, **parameters}.items())]


def _check_imports(processes: Sequence[Process]) -> None:
    """Name a missing library once, where each node that needs it would die of it five times."""
    for process in processes:
        try:
            import_module(f"crane_twin.ros.nodes.{process.executable}")
        except ModuleNotFoundError as error:
            raise InputError(
                f"{process.name} needs {error.name}, which is not installed; {_ROSDEP}"
            ) from None


def _fail(words: str, _: LaunchContext) -> None:
    """End launch with status 1. After a `Shutdown` it would exit with 0."""
    raise RuntimeError(words)


def _whole_namespace(context: LaunchContext, namespace: str) -> str:
    """Return the block's namespace, under any that an including launch file has pushed."""
    pushed: str = context.launch_configurations.get("ros_namespace", "")
    return posixpath.join(pushed, namespace).strip("/")


def _is_on(switch: str) -> bool:
    return switch.lower() == "true"


def _typed(parameters: Iterable[tuple[str, Parameter]]) -> dict[str, ParameterValue]:
    """Keep each value's type, which launch would otherwise guess from its text."""
    return {name: ParameterValue(value, value_type=type(value)) for name, value in parameters}
