"""The ways to dispatch: who does which task, and in what order.

Each makes a plan from a snapshot. Digs, right of way and separation are the same under all.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import pairwise

from crane_twin.control.dispatch.planner.snapshot import Draft, Snapshot
from crane_twin.control.dispatch.planner.view import Choices, View
from crane_twin.model.errors import InputError
from crane_twin.model.motion import TINY
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.reorder import prepare_reorder
from crane_twin.planning.route import likely_stop_time
from crane_twin.planning.solution import Solution

_WELL_SEARCHED = 8  # Tasks whose best order one search finds.


class RuleError(Exception):
    """A rule has failed, and the block is to go on without it."""


class Dispatch(ABC):
    """A crane is bound to its next move from `commit_lead` seconds before the pick.

    Until then it heads for that pick, and a new plan may send it to another. `needs` are the
    columns of a task list that it goes by, which may therefore not be ignored if unreadable.
    """

    name = ""
    commit_lead = math.inf
    needs: tuple[str, ...] = "arrival", "due", "priority"

    @abstractmethod
    def plan(self, snapshot: Snapshot) -> Draft: ...

    def reconsiders(self, queued: int, is_last: bool) -> bool:
        """Tell whether to plan again when a crane ends a move, which may be its last."""
        return False

    def remark_on(self, task: Task) -> str:
        """Return what the sender of a task should know, if anything."""
        return ""


class InOrder(Dispatch):
    """Tasks as they were accepted, but past one whose release is so far off that another fits."""

    name = "in_order"
    needs = ()

    def plan(self, snapshot: Snapshot) -> Draft:
        draft = snapshot.in_order([0.0] * len(snapshot.tasks))
        digs_ahead = any(m.kind == "dig" and m.task.ready_at > 0 for m in draft.work.moves)
        if digs_ahead or _wastes_time(snapshot.site, draft.solution):
            return snapshot.in_order(_turns_in_time(snapshot))
        return draft

    def remark_on(self, task: Task) -> str:
        if task.due is None and task.priority == 1:
            return ""
        return "dispatch in_order ignores due times and priorities; reorder uses them"


class Reorder(Dispatch):
    """A search for the cranes and the order that serve the tasks best."""

    name = "reorder"
    commit_lead = 3.0

    def __init__(self) -> None:
        prepare_reorder()

    def plan(self, snapshot: Snapshot) -> Draft:
        return snapshot.reordered()

    def reconsiders(self, queued: int, is_last: bool) -> bool:
        """One more task then enters the search, or a crane must find a place to wait."""
        return queued > _WELL_SEARCHED or is_last


class OwnRule(Dispatch):
    """A user's rule. `ask` returns its checked answer, or raises."""

    def __init__(self, name: str, ask: Callable[[View], Choices]) -> None:
        self.name, self._ask = name, ask

    def plan(self, snapshot: Snapshot) -> Draft:
        view = View(snapshot)
        return view.draft(self._ask(view) if view.waiting else {})

    def reconsiders(self, queued: int, is_last: bool) -> bool:
        return queued > 1


BUILT_IN: dict[str, type[Dispatch]] = {"in_order": InOrder, "reorder": Reorder}
DISPATCHES = tuple(BUILT_IN)  # The first is the default.


def built_in(name: str) -> Dispatch:
    check_built_in(name)
    return BUILT_IN[name]()


def columns_needed(name: str) -> tuple[str, ...]:
    """Return the `needs` of a dispatch, without loading it."""
    return BUILT_IN.get(name, OwnRule).needs


def check_built_in(name: str) -> None:
    if name not in BUILT_IN:
        raise InputError(
            f"dispatch {quote(name)} is unknown; choose {' or '.join(BUILT_IN)}, "
            "or name a rule as module:function"
        )


def _usual_time(site: Site, crane: int) -> float:
    """Return about how long a task takes: two stops, and a third of the rail each way."""
    limits, way = site.cranes[crane], (site.runway[1] - site.runway[0]) / 3
    stop = likely_stop_time(site, crane, Move.of(Task("", limits.home, limits.home)), "pick")
    return 2 * stop + sum(limits.gantry.travel_time(way, loaded) for loaded in (False, True))


def _wastes_time(site: Site, solution: Solution) -> bool:
    """Tell whether a crane waits for a release for so long that a later task would fit in."""
    for crane, stops in enumerate(solution.stops):
        usual, soonest = 1.5 * _usual_time(site, crane), math.inf
        for before, stop in reversed(list(pairwise([None, *stops]))):
            if stop and stop.kind == "pick":
                ready_at, free_at = stop.move.ready_at, before.end if before else 0.0
                waits = stop.start <= ready_at + TINY
                if waits and ready_at - max(free_at, soonest) > usual:
                    return True
                soonest = min(soonest, ready_at)
    return False


def _turns_in_time(snapshot: Snapshot) -> list[float]:
    """Rank each crane's tasks in order, but one that is not released in time by its release."""
    clocks, ranks = [0.0, 0.0], []
    usual = _usual_time(snapshot.site, 0), _usual_time(snapshot.site, 1)
    for task in snapshot.tasks:
        crane = snapshot.cranes.get(task.id, task.crane or 0)
        ready_at = task.ready_at - snapshot.origin
        if ready_at > clocks[crane] + usual[crane]:
            ranks.append(ready_at)
        else:
            ranks.append(clocks[crane])
            clocks[crane] = max(clocks[crane], ready_at) + usual[crane]
    return ranks
