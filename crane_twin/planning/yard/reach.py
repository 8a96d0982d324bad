"""The places that each crane can serve now."""

from __future__ import annotations

from collections.abc import Sequence

from crane_twin.model.motion import TINY
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.site import Place, Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import shortfall

# For each crane, the stretch of rail that it can serve, or None if it takes no work.
Spans = Sequence[tuple[float, float] | None]


class Reach:
    def __init__(self, site: Site, spans: Spans | None = None) -> None:
        self._site = site
        self.spans: Spans = spans or (site.span(0), site.span(1))

    def rule_out(self, crane: int) -> None:
        self.spans = [None if index == crane else span for index, span in enumerate(self.spans)]

    def serves(self, crane: int, place: Place, load_type: str = "") -> bool:
        return self.passes(crane, place.x) and self._site.reaches(crane, place, load_type)

    def passes(self, crane: int, x: float) -> bool:
        span = self.spans[crane]
        return span is not None and span[0] - TINY <= x <= span[1] + TINY

    def cranes(self, task: Task | Move, *places: Place) -> tuple[int, ...]:
        """Return those of the cranes that a task allows which lift its load at some places."""
        return tuple(
            crane
            for crane in named_cranes(task)
            if self._site.cranes[crane].lifts(task.weight)
            and all(self.serves(crane, place, task.load_type) for place in places)
        )

    def why_not(self, task: Task | Move, place: Place) -> Reason:
        """Return why no crane that a task allows serves a place."""
        cranes = named_cranes(task)
        there = [crane for crane in cranes if self.serves(crane, place, task.load_type)]
        if there and task.weight is not None:
            names = " and ".join(self._site.cranes[crane].name for crane in there)
            load = quote(task.load or task.id)
            return Blockage.TOO_HEAVY(load=load, weight=task.weight, cranes=names)
        causes = (self._cause(crane, place, task.load_type) for crane in cranes)
        why = " and ".join(dict.fromkeys(causes))
        return Blockage.OUT_OF_REACH(place=quote(place.label), why=why)

    def _cause(self, crane: int, place: Place, load_type: str) -> str:
        name, span = self._site.cranes[crane].name, self.spans[crane]
        if not self._site.reaches(crane, place, load_type):
            return f"for {name}, {shortfall(self._site, crane, place, load_type)}"
        if span is None:
            return f"{name} takes no work"
        return f"{name} can now serve only x = {span[0] + 0.0:g} to {span[1] + 0.0:g} m"


def named_cranes(task: Task | Move) -> tuple[int, ...]:
    return (0, 1) if task.crane is None else (task.crane,)
