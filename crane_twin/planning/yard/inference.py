"""What a list says of its own stacks, and where it or its plan goes against that."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from crane_twin.model.moves import Move, TaskOrMove
from crane_twin.model.names import quote
from crane_twin.model.plan import TOLERANCE, Plan
from crane_twin.model.precedence import StopKey, in_stack_order, stack_turns
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import StackKey, Stacks, states_tier
from crane_twin.model.task import STOP_KINDS, StopKind, Task

_AT_A_HANDOVER = ("first_leg", "drop"), ("second_leg", "pick")


class _Height(NamedTuple):
    """How high a stack is since some task's stop there."""

    loads: int
    task: str
    kind: StopKind
    place: Place


class OutOfTurn(NamedTuple):
    """A stop that a plan makes before an `earlier` one, which the list puts first at its stack."""

    task: str
    kind: StopKind
    place: Place
    earlier: StopKey

    def __str__(self) -> str:
        label = self.place.label
        name = f"slot {label}" if label == str(self.place.slot) else quote(label)
        return (
            f"task {self.task} uses {name} before task {self.earlier[0]}, which the list puts first"
        )

    @property
    def outcome(self) -> str:
        if self.kind == "pick":
            return (
                "its load is still buried" if self.earlier[1] == "pick" else "its load has not come"
            )
        return "the cell is still full" if self.earlier[1] == "pick" else "the loads change places"


def plan_warnings(site: Site, tasks: Sequence[Task], plan: Plan) -> list[str]:
    """Name what looks impossible in a list and in its plan, with no inventory."""
    early = [f"{stop}, so {stop.outcome}" for stop in stops_out_of_turn(site, tasks, plan)]
    return list_warnings(site, tasks) + early


def stops_out_of_turn(site: Site, tasks: Sequence[TaskOrMove], plan: Plan) -> list[OutOfTurn]:
    """Return each use of a stack that comes before one listed earlier, in a plan with no digs."""
    by_id = {task.id: task for task in tasks}
    stops = {
        (stop.task, stop.kind): stop
        for crane in plan.cranes
        for stop in crane.stops
        if (stop.move, stop.kind) not in _AT_A_HANDOVER
    }
    return [
        OutOfTurn(task, kind, by_id[task].place(kind), earlier)
        for (task, kind), earlier in stack_turns(site, tasks).items()
        if stops[task, kind].start < stops[earlier].end - TOLERANCE
    ]


def list_warnings(site: Site, tasks: Sequence[Task]) -> list[str]:
    """Name each stop that the earlier ones at its stack make impossible, with no inventory.

    A pick is from the top and a drop is on top, so any stop tells how high its stack is.
    """
    stacks = Stacks(site)
    heights: dict[StackKey, _Height] = {}
    warnings = []
    for task in in_stack_order(site, tasks):
        for kind in STOP_KINDS:
            place = task.place(kind)
            if (key := stacks.key(place)) is None:
                continue
            known, level = heights.get(key), stacks.level(place)
            if known and stacks.means_top(place):
                on_top = known.loads + 1 if kind == "drop" else known.loads
                level = min(max(on_top, 1), stacks.capacity(key))
                known = known if kind == "drop" or stacks.capacity(key) == 1 else None
            if known and (cause := _clash(known, kind, level)):
                verb = "picks from" if kind == "pick" else "drops at"
                warnings.append(f"task {task.id} {verb} {quote(place.label)}, {cause}")
            heights[key] = _Height(level - (kind == "pick"), task.id, kind, place)
    return warnings


def _clash(known: _Height, kind: StopKind, level: int) -> str:
    done = "picks from" if known.kind == "pick" else "drops at"
    before = f"task {known.task} {done} {quote(known.place.label)} before it"
    if level <= known.loads - (kind == "pick"):
        return f"which is {'buried' if kind == 'pick' else 'full'}: {before}"
    if kind == "drop":
        return f"over nothing: {before}" if level > known.loads + 1 else ""
    if level == known.loads:
        return ""
    if known.kind == "pick" and level > known.loads + 1:
        return f"but {before}, while that is still buried"
    return f"where no load has come: {before}"


def tier_warnings(tasks: Iterable[Task], moves: Iterable[Move]) -> Iterator[str]:
    """Name each task whose stated tier is not the one that an inventory puts its load at."""
    ends = {move.id: move.destination for move in moves}
    for task in tasks:
        asked = task.destination
        if states_tier(asked) and (tier := ends.get(task.id, asked).tier) != asked.tier:
            yield (
                f"task {task.id} names {quote(asked.label)}, but a drop goes on top of its "
                f"stack, which is at tier {tier}"
            )
