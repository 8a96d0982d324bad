"""Give each move that names no crane to the one that finishes it soonest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from crane_twin.model.moves import Move
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.planning.kernel.lists import extend, latest
from crane_twin.planning.kernel.records import EMPTY, NONE, OPENINGS, RouteStop, Timing
from crane_twin.planning.kernel.timing import begin, unhindered_time
from crane_twin.planning.route import Routes
from crane_twin.planning.start import Start


def allocate(site: Site, moves: Sequence[Move]) -> list[Move]:
    """Return the moves of a list, each with a crane, in an order that both cranes can work in."""
    ordered = list(moves) if _follows_after(moves) else workable_order(moves)
    if all(move.crane is not None for move in ordered):
        return ordered
    allocator = Allocator(site)
    return [allocator.append(move) for move in ordered]


def _follows_after(moves: Sequence[Move]) -> bool:
    """Tell whether every move is listed behind those that it comes after, as most are."""
    seen: set[str] = set()
    for move in moves:
        if not seen.issuperset(move.after):
            return False
        seen.add(move.id)
    return True


class Allocator:
    """Tries each new move on both cranes, with stops made first come, first served.

    Stops are timed only while both cranes have some left, since a move yet to come may go before
    the rest. So one crane is always free to try, and bounds the time spent on the other.

    A move that comes after the other crane's last one is not free to try, and a long chain of
    those would be timed anew for each. Before such a move, all but `most_open` stops are settled.
    """

    def __init__(
        self,
        site: Site,
        queued: Sequence[Move] = (),
        starts: Sequence[Start] | None = None,
        most_open: float = math.inf,
    ) -> None:
        self._routes = Routes(site, queued, starts)
        self._problem = self._routes.problem()
        self._visits = [Timing() for _ in range(OPENINGS)]
        begin(self._problem, self._visits)
        self._table, self._settled, self._most_open = EMPTY, 0, most_open
        # For each crane: how many of its codes `earliest_finish` has counted, and the time then.
        self._unhindered = [(1, opening.free_at) for opening in self._routes.openings]

    def append(self, move: Move, choices: Sequence[int] | None = None) -> Move:
        """Queue a move, and return it with its crane: its own, or else one of `choices`."""
        stops = sum(len(codes) - 1 for codes in self._routes.lists)
        least = stops - self._most_open if move.after else 0
        while self._settled < least or (self._busy(self._table, 0) and self._busy(self._table, 1)):
            self._table, self._settled = self._next(self._table), self._settled + 1
        if move.crane is None:
            move = self._quickest(move, choices or move.able_cranes(self._routes.site))
        self._routes.add(move)
        return move

    def earliest_finish(self, crane: int) -> float:
        """Return when a crane would end its last move if the other were never in its way."""
        codes, stops = self._routes.lists[crane], self._routes.stops
        opening, (counted, time) = self._routes.openings[crane], self._unhindered[crane]
        for number in range(counted, len(codes)):
            stop = stops[codes[number]]
            origin = (
                stops[codes[number - 1]]
                if number > 1
                else RouteStop(depth=opening.depth, y=opening.y)
            )
            time = max(time + unhindered_time(origin, stop), stop.release) + stop.duration
        self._unhindered[crane] = len(codes), time
        return time

    def _quickest(self, move: Move, choices: Sequence[int]) -> Move:
        best, chosen, settled = math.inf, move, len(self._visits)
        for crane in sorted(choices, key=partial(self._busy, self._table)):
            trial, table = replace(move, crane=crane), self._table
            self._routes.add(trial)
            while self._busy(table, crane) and self._latest(table, crane).end < best:
                table = self._next(table)
            if self._latest(table, crane).end < best:
                best, chosen = self._latest(table, crane).end, trial
            self._routes.remove_last()
            del self._visits[settled:]
        return chosen

    def _latest(self, table: int, crane: int) -> Timing:
        return self._visits[latest(self._visits, table, crane)]

    def _busy(self, table: int, crane: int) -> bool:
        return self._routes.stops[self._latest(table, crane).code].following != NONE

    def _next(self, table: int) -> int:
        """Add the stop that can start first. In a workable order, one always can."""
        timings, steps = self._visits, []
        for crane in 0, 1:
            timings.append(Timing())
            if extend(self._problem, timings, table, crane, len(timings) - 1):
                steps.append((timings[-1].start, len(timings) - 1))
        return min(steps)[1]
