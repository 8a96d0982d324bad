"""A prediction of both cranes' motion."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from crane_twin.model.motion import Trajectory
from crane_twin.model.site import Place
from crane_twin.model.task import MoveKind, StopKind

# What the checks of a plan put down to rounding, in metres, seconds and their quotients.
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Stop:
    """A pick or a drop. With a hoist it runs from the start of lowering to the end of raising.

    The fields from `move` on are given only where the twin has worked out the task's moves.
    Otherwise `place` is None, and the task itself says all.
    """

    task: str
    kind: StopKind
    start: float
    end: float
    move: MoveKind = "direct"
    place: Place | None = None
    load: str = ""
    weight: float | None = None  # kg
    load_type: str = ""


@dataclass(frozen=True)
class Avoidance:
    """One crane giving way to the other, by waiting at `position` or by retreating to it.

    `task` is the yielding crane's next task, empty if it has none. `other_task` is the one that
    goes first. The crane stands clear from `clear` to `end`, and retreats from `start` to `clear`.
    """

    crane: str
    other: str
    kind: Literal["wait", "retreat"]
    start: float
    clear: float
    end: float
    position: float
    task: str
    other_task: str
    reason: str

    @property
    def phrase(self) -> str:
        """Return what the crane does and why, to follow its name."""
        action = "waits at" if self.kind == "wait" else "retreats to"
        other = f"{self.other}'s task {self.other_task}" if self.other_task else self.other
        return f"{action} x = {self.position:.1f} m for {other}: {self.reason}"

    def __str__(self) -> str:
        return f"{self.crane} {self.phrase}"


@dataclass(frozen=True)
class CranePlan:
    name: str
    gantry: Trajectory
    trolley: Trajectory
    stops: tuple[Stop, ...]
    hoist: Trajectory | None = None

    @property
    def axes(self) -> dict[str, Trajectory]:
        axes = {"gantry": self.gantry, "trolley": self.trolley}
        return {**axes, "hoist": self.hoist} if self.hoist else axes


@dataclass(frozen=True)
class Plan:
    """Both cranes' trajectories and stops, in the site's order, and who gave way to whom."""

    cranes: tuple[CranePlan, CranePlan]
    avoidances: tuple[Avoidance, ...] = ()

    @property
    def makespan(self) -> float:
        """Return the end of the last drop."""
        return max((crane.stops[-1].end for crane in self.cranes if crane.stops), default=0.0)
