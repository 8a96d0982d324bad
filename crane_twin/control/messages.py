"""What the state machines tell each other. The files in msg/ explain each field."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple


class TaskGoal(NamedTuple):
    id: str
    origin: str
    destination: str
    crane: str = ""
    type: str = ""
    release: float = 0.0
    after: tuple[str, ...] = ()
    pick_time: float = -1.0
    drop_time: float = -1.0


class TaskState(IntEnum):
    ACCEPTED = 0
    REJECTED = 1
    PICKING = 2
    CARRYING = 3
    DROPPING = 4
    DONE = 5
    CANCELLED = 6

    @property
    def final(self) -> bool:
        return self in (TaskState.REJECTED, TaskState.DONE, TaskState.CANCELLED)


class TaskStatus(NamedTuple):
    stamp: float
    id: str
    state: TaskState
    reason: str = ""
    refused: bool = False
    crane: str = ""
    origin: str = ""
    destination: str = ""
    predicted_finish: float = 0.0


class Order(NamedTuple):
    halt: bool = False
    reason: str = ""
    yielding: bool = False
    task: str = ""
    gantry: float = 0.0
    trolley: float = 0.0
    stop: int = 0
    kind: str = ""
    height: float = 0.0
    dwell: float = 0.0


class Orders(NamedTuple):
    stamp: float
    epoch: int
    revision: int
    ready: bool
    planning: bool
    cranes: tuple[Order, ...]


class Action(IntEnum):
    PROCEED = 0
    WAIT = 1
    EVADE = 2
    STOP = 3


class AvoidanceCommand(NamedTuple):
    stamp: float
    session: int
    epoch: int
    sequence: int
    action: Action
    limit: float
    reason: str
    fault_noted: bool
    revision: int
    order: Order


class CraneStatus(NamedTuple):
    stamp: float
    session: int
    epoch: int
    sequence: int
    supervised: bool
    revision: int
    claim: float
    problem: str
    fault: str
    activity: str
    gantry: float = 0.0
    gantry_velocity: float = 0.0
    trolley: float = 0.0
    trolley_velocity: float = 0.0
    loaded: bool = False
    handling: bool = False
    stop: int = 0


class DriveAction(IntEnum):
    BRAKE = 0
    MOVE = 1
    PICK = 2
    DROP = 3


class DriveCommand(NamedTuple):
    """A drive command with its trajectory, reduced to each axis's target and speed."""

    stamp: float
    epoch: int
    sequence: int
    action: DriveAction = DriveAction.BRAKE
    targets: tuple[float, ...] = ()
    speeds: tuple[float, ...] = ()
    stop: int = 0
    height: float = 0.0
    dwell: float = 0.0


class DriveMode(IntEnum):
    AUTO = 0
    MANUAL = 1
    FAULT = 2
    UNKNOWN = 3


class DriveState(NamedTuple):
    """A drive state with its joint state: gantry, trolley and any hoist, or none if UNKNOWN."""

    stamp: float
    mode: DriveMode
    reason: str = ""
    epoch: int = 0
    sequence: int = 0
    loaded: bool = False
    handling: bool = False
    stop: int = 0
    positions: tuple[float, ...] = ()
    velocities: tuple[float, ...] = ()
