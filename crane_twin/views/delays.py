"""What a task waited for, between being ready and being done."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from crane_twin.model.activity import RestrictionSpan, Span, timeline
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan

_MOST_NAMED = 3  # causes, and tasks within a cause
_OTHER_TASKS = "other tasks"


class Delays:
    """Shares out a task's time by what its crane was doing instead."""

    def __init__(
        self, plan: Plan, moves: Sequence[Move], restrictions: Sequence[RestrictionSpan]
    ) -> None:
        self._names = [crane.name for crane in plan.cranes]
        self._timelines = [timeline(plan, crane) for crane in (0, 1)]
        self._moves = {move.id: move for move in moves}
        self._restrictions = restrictions

    def words(self, move: Move, crane: int, end: float) -> str:
        """Return the longest causes, to follow "it waited for". `move` ended its task at `end`."""
        seconds: dict[str, float] = defaultdict(float)
        others: dict[str, None] = {}
        for span in self._spans(crane, move.ready_at, end):
            cause = self._restriction(move, crane, span) or self._work(move, crane, span)
            seconds[cause] += span.end - span.start
            if cause == _OTHER_TASKS:
                others[self._moves[span.task].task.id] = None
        longest = sorted(seconds, key=lambda cause: -seconds[cause])
        causes = [
            f"{_tasks(list(others)) if cause == _OTHER_TASKS else cause} ({seconds[cause]:,.0f} s)"
            for cause in longest
            if cause and seconds[cause] >= 1
        ]
        return "; ".join(causes[:_MOST_NAMED]) or "nothing: it was due too soon"

    def _spans(self, crane: int, start: float, end: float) -> Iterator[Span]:
        """Yield a crane's activities in a period, cut where a restriction begins or ends."""
        spans = self._timelines[crane]
        first = bisect_right(spans, start, key=lambda span: span.end)
        last = bisect_left(spans, end, key=lambda span: span.start)
        cuts = sorted(time for one in self._restrictions for time in (one.start, one.end))
        for span in spans[first:last]:
            begin, finish = max(span.start, start), min(span.end, end)
            inside = cuts[bisect_right(cuts, begin) : bisect_left(cuts, finish)]
            for earlier, later in pairwise([begin, *inside, finish]):
                yield span._replace(start=earlier, end=later)

    def _restriction(self, move: Move, crane: int, span: Span) -> str:
        low, high = sorted((move.origin.x, move.destination.x))
        working_on_it = span.task == move.id and span.activity != "idle"
        for one in self._restrictions:
            if not one.start <= span.start < one.end:
                continue
            if one.kind == "hold":
                return "a hold"
            if working_on_it:
                continue
            if one.kind != "closure" and one.subject == self._names[crane]:
                return f"the {one.kind} of {one.subject}"
            in_the_way = one.stretch and one.stretch[0] <= high and low <= one.stretch[1]
            # A crane also stands while it holds another task's load that cannot be delivered.
            if in_the_way or (one.stretch and span.activity == "idle" and span.task != move.id):
                return f"the {one.kind} of {one.subject}"
        return ""

    def _work(self, move: Move, crane: int, span: Span) -> str:
        """Return nothing for the time that the move itself takes."""
        in_hand = self._moves.get(span.task)
        if span.activity in ("wait", "retreat"):
            return f"{self._names[1 - crane]} to make room"
        if span.activity == "idle" and move.task.after:
            return f"the end of {_tasks(move.task.after)}"
        if span.activity == "idle" and move.kind == "second_leg":
            return "its first leg"
        if span.activity == "idle" or in_hand is None:
            return f"{self._names[crane]} to set off"
        if in_hand.task.id != move.task.id:
            return _OTHER_TASKS
        return {"dig": "its digs", "first_leg": "its first leg"}.get(in_hand.kind, "")


def _tasks(ids: Sequence[str]) -> str:
    named = f"{'task' if len(ids) == 1 else 'tasks'} {', '.join(ids[:_MOST_NAMED])}"
    return f"{named} and {len(ids) - _MOST_NAMED} more" if len(ids) > _MOST_NAMED else named
