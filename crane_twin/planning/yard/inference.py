"""What a list says of its own stacks, and where it or its plan goes against that."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from crane_twin.model.inventory import states_tier
from crane_twin.model.names import quote
from crane_twin.model.precedence import in_stack_order
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import StackKey, Stacks
from crane_twin.model.task import STOP_KINDS, StopKind, Task


class _Height(NamedTuple):
    """How high a stack is since some task's stop there."""

    loads: int
    task: str
    kind: StopKind
    place: Place


def list_warnings(site: Site, tasks: Sequence[Task]) -> list[str]:
    """Name each stop that the earlier ones at its stack make impossible, with no inventory.

    A pick is from the top and a drop is on top, so any stop tells how high its stack is. Where
    cranes have no hoist, a place without a tier is the top of its stack, however high that is.
    """
    stacks = Stacks(site)
    has_hoist = any(crane.hoist for crane in site.cranes)
    heights: dict[StackKey, _Height] = {}
    warnings = []
    for task in in_stack_order(site, tasks):
        for kind in STOP_KINDS:
            place = task.place(kind)
            if (key := stacks.key(place)) is None:
                continue
            known, level = heights.get(key), stacks.level(place)
            if known and not (has_hoist or states_tier(place)):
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


def tier_warnings(tasks: Iterable[Task], moves: Iterable[Task]) -> Iterator[str]:
    """Name each task whose stated tier is not the one that an inventory puts its load at."""
    ends = {move.id: move.destination for move in moves}
    for task in tasks:
        asked = task.destination
        if states_tier(asked) and (tier := ends.get(task.id, asked).tier) != asked.tier:
            yield (
                f"task {task.id} names {quote(asked.label)}, but a drop goes on top of its "
                f"stack, which is at tier {tier}"
            )
