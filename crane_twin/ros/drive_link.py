"""The link between a controller and its crane: two topics each way, matched by their stamps."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode, DriveState
from crane_twin.model.motion import Knot, Trajectory, move
from crane_twin.model.site import Site
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import (
    by_joint,
    from_message,
    to_message,
    to_seconds,
    to_time,
    trajectory_message,
)
from crane_twin.ros.node import TwinNode

T = TypeVar("T")
_Pair = tuple[tuple[float, ...], tuple[float, ...]]
_STAMP_STEP = 1e-6  # s; about the least that a float resolves on the system clock


class _Recent(Generic[T]):
    """The last few values, by stamp."""

    def __init__(self) -> None:
        self.values: dict[float, T] = {}

    def put(self, stamp: float, value: T) -> None:
        self.values[stamp] = value
        if len(self.values) > topics.RELIABLE.depth:
            del self.values[next(iter(self.values))]


class ControllerEnd:
    """Hands on each whole state of one crane, and sends it commands."""

    def __init__(self, node: TwinNode, crane: int, on_state: Callable[[DriveState], None]) -> None:
        self._limits, self._on_state = node.site.cranes[crane], on_state
        self._names = self._limits.joints
        self._joints, self._drives = _Recent[_Pair](), _Recent[DriveState]()
        self._trajectories = node.publisher(topics.JOINT_TRAJECTORY, crane)
        self._commands = node.publisher(topics.DRIVE_COMMAND, crane)
        self._heading: _Pair | None = None
        self._trajectory_stamp = 0.0
        node.subscribe(topics.JOINT_STATES, self._on_joints)
        node.subscribe(topics.DRIVE_STATE, self._on_drive, crane)

    def send(self, command: DriveCommand, state: DriveState) -> None:
        """Send a command, with a new trajectory from `state` if its targets or speeds changed."""
        if command.action is DriveAction.BRAKE:
            self._heading = None
        elif self._heading != (command.targets, command.speeds):
            self._heading = command.targets, command.speeds
            # The stamp names the trajectory, so two that answer one state must differ.
            last = self._trajectory_stamp
            again = 0 <= last - command.stamp + _STAMP_STEP / 2 < 100 * _STAMP_STEP
            self._trajectory_stamp = last + _STAMP_STEP if again else command.stamp
            self._trajectories.publish(self._trajectory(command, state))
        message = to_message(command)
        message.trajectory = to_time(self._trajectory_stamp)
        self._commands.publish(message)

    def _trajectory(self, command: DriveCommand, state: DriveState) -> JointTrajectory:
        """Return the quickest move, with a point wherever any axis changes its acceleration."""
        axes = [
            Trajectory(tuple(move(Knot(0.0, x, v), target, speed, axis.acceleration)))
            for x, v, target, speed, axis in zip(
                state.positions,
                state.velocities,
                command.targets,
                command.speeds,
                self._limits.axes.values(),
                strict=False,
            )
        ]
        times = sorted(time for axis in axes for time in axis.times)
        joints = dict(zip(self._names, axes, strict=False))
        return trajectory_message(joints, times, self._trajectory_stamp)

    def _on_joints(self, message: JointState) -> None:
        if self._names[0] in message.name:
            stamp = to_seconds(message.header.stamp)
            self._joints.put(
                stamp,
                (
                    by_joint(self._names, message.name, message.position),
                    by_joint(self._names, message.name, message.velocity),
                ),
            )
            self._match(stamp)

    def _on_drive(self, message: Any) -> None:
        if message.mode >= DriveMode.UNKNOWN:
            self._on_state(DriveState(to_seconds(message.stamp), DriveMode.UNKNOWN, message.reason))
        else:
            state = from_message(DriveState, message)
            self._drives.put(state.stamp, state)
            self._match(state.stamp)

    def _match(self, stamp: float) -> None:
        if stamp in self._joints.values and stamp in self._drives.values:
            positions, velocities = self._joints.values.pop(stamp)
            state = self._drives.values.pop(stamp)
            self._on_state(state._replace(positions=positions, velocities=velocities))


class CraneEnd:
    """Hands on each whole command for one crane, and publishes that crane's drive state.

    Like a PLC, it takes from a trajectory only each axis's last position and highest speed.
    """

    def __init__(
        self, node: TwinNode, crane: int, on_command: Callable[[DriveCommand], None]
    ) -> None:
        self._names, self._on_command = node.site.cranes[crane].joints, on_command
        self._headings = _Recent[_Pair]()
        self._waiting: tuple[float, DriveCommand] | None = None
        self._states = node.publisher(topics.DRIVE_STATE, crane)
        node.subscribe(topics.JOINT_TRAJECTORY, self._on_trajectory, crane)
        node.subscribe(topics.DRIVE_COMMAND, self._on_drive_command, crane)

    def publish(self, state: DriveState) -> None:
        """Publish the drive state. Its `joint_state` must go out as well."""
        self._states.publish(to_message(state))

    def _on_trajectory(self, message: JointTrajectory) -> None:
        names, points = message.joint_names, message.points
        wanted = self._names[:2] + [hoist for hoist in self._names[2:] if hoist in names]
        targets = by_joint(wanted, names, points[-1].positions if points else ())
        velocities = [by_joint(wanted, names, point.velocities) for point in points]
        speeds = tuple(max(map(abs, axis)) for axis in zip(*velocities, strict=True))
        self._headings.put(to_seconds(message.header.stamp), (targets, speeds))
        self._match()

    def _on_drive_command(self, message: Any) -> None:
        if message.action <= max(DriveAction):
            self._waiting = to_seconds(message.trajectory), from_message(DriveCommand, message)
            self._match()

    def _match(self) -> None:
        if self._waiting is None:
            return
        stamp, command = self._waiting
        if command.action is not DriveAction.BRAKE:
            if stamp not in self._headings.values:
                return
            targets, speeds = self._headings.values[stamp]
            self._headings.values[stamp] = self._headings.values.pop(stamp)  # Keep it recent.
            command = command._replace(targets=targets, speeds=speeds)
        self._waiting = None
        self._on_command(command)


def joint_state(site: Site, states: Mapping[int, DriveState]) -> JointState:
    """Return one message for the states of one or both cranes, which share a stamp."""
    message = JointState()
    for crane, state in states.items():
        message.header.stamp = to_time(state.stamp)
        message.name += site.cranes[crane].joints
        message.position.extend(state.positions)
        message.velocity.extend(state.velocities)
    return message
