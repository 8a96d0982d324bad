"""What the state machines tell each other. The files in msg/ explain each field."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from crane_twin.model.airspace import Box, FlightStep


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
    due: float = -1.0
    priority: float = 1.0
    load: str = ""
    weight: float = -1.0
    load_type: str = ""
    request: str = ""


class TaskState(IntEnum):
    ACCEPTED = 0
    REJECTED = 1
    PICKING = 2
    CARRYING = 3
    DROPPING = 4
    DONE = 5
    CANCELLED = 6
    FAILED = 7

    @property
    def final(self) -> bool:
        """Tell whether the task is over. Only an operator's `resolve` reopens a failed one."""
        return self is TaskState.REJECTED or self >= TaskState.DONE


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
    blocked: bool = False
    load: str = ""
    code: str = ""
    request: str = ""
    repeat: bool = False
    load_type: str = ""


class MoveStatus(NamedTuple):
    stamp: float
    task: str
    number: int
    move: str
    state: TaskState
    crane: str
    origin: str
    destination: str
    load: str = ""
    weight: float = -1.0
    pick_start: float = 0.0
    drop_end: float = 0.0
    load_type: str = ""


class Closure(NamedTuple):
    name: str
    low: float
    high: float
    cranes_below: int


class Withdrawal(NamedTuple):
    crane: int
    confined: bool = False
    low: float = 0.0
    high: float = 0.0


class HoldCause(NamedTuple):
    crane: str
    code: str
    reason: str
    position: float = 0.0


class Restrictions(NamedTuple):
    version: int = 0
    hold: str = ""
    closures: tuple[Closure, ...] = ()
    withdrawals: tuple[Withdrawal, ...] = ()
    causes: tuple[HoldCause, ...] = ()
    closing: tuple[str, ...] = ()


class Verdict(IntEnum):
    DONE = 0
    PENDING = 1
    REFUSED = 2
    INVALID = 3


class Answer(NamedTuple):
    verdict: Verdict
    message: str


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
    loaded: bool = False
    alarm: str = ""
    code: str = ""
    alarm_code: str = ""
    steps: tuple[FlightStep, ...] = ()


class Orders(NamedTuple):
    stamp: float
    epoch: int
    revision: int
    ready: bool
    planning: bool
    cranes: tuple[Order, ...]
    journal: int = 0
    setup: str = ""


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
    restrictions: Restrictions = Restrictions()
    journal: int = 0
    code: str = ""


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
    hoist: float = 0.0
    located: bool = False
    rear_claim: float = 0.0
    target: float = 0.0
    halted: bool = False
    landing: bool = False
    alarm: str = ""
    restrictions: Restrictions = Restrictions()
    journal: int = 0
    setup: str = ""
    code: str = ""
    flies: bool = False
    hoist_velocity: float = 0.0
    region: Box = Box()


class DriveAction(IntEnum):
    BRAKE = 0
    MOVE = 1
    PICK = 2
    DROP = 3


class DriveCommand(NamedTuple):
    """A drive command with its trajectory, reduced to each axis's target and speed.

    The axes are gantry and trolley, and in flight the hoist.
    """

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
    flies: bool = False
