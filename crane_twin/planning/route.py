"""From cranes and moves to the kernel's records, and from its timetables to a solution."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from crane_twin.model.errors import InputError
from crane_twin.model.moves import LaneWait, Move
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import TOWARD, Site
from crane_twin.model.task import STOP_KINDS, StopKind
from crane_twin.planning.kernel.plain import Form
from crane_twin.planning.kernel.records import (
    CODES_PER_TASK,
    EMPTY,
    NONE,
    Opening,
    Problem,
    RouteStop,
    Timings,
    code_of,
    crane_of,
    is_drop,
    task_of,
)
from crane_twin.planning.kernel.timing import unhindered_time
from crane_twin.planning.solution import Earliest, Rest, Solution, TimedStop
from crane_twin.planning.start import Start

# For a stop, those that must end before it starts, besides what `after` says.
Links = Mapping[StopKey, Sequence[StopKey]]

_NOT_ALLOWED = RouteStop()

# The share of the way to travel height and back that a flight is taken to add to a stop.
_HOISTED = 0.55


def likely_stop_time(site: Site, crane: int, move: Move, kind: StopKind) -> float:
    """Return a stop's time for the searches. It is exact, unless the crane flies."""
    time, hoist = move.stop_time(site, crane, kind), site.cranes[crane].hoist
    if hoist is None or not site.flies(crane):
        return time
    way = _HOISTED * (hoist.travel_height - move.height(site, kind))
    return time + hoist.travel_time(way, False) + hoist.travel_time(way, True)


class Routes:
    """Each crane's stops in list order, for moves that all have a crane.

    `lag` is added to every stop: the time that a live system takes to notice its start and end. A
    search may give a move to any of its `choices`. A forerunner that is not here is done already.
    """

    def __init__(
        self,
        site: Site,
        moves: Sequence[Move] = (),
        starts: Sequence[Start] | None = None,
        *,
        lag: float = 0.0,
        links: Links | None = None,
        choices: Mapping[str, Sequence[int]] | None = None,
    ) -> None:
        self.site, self._lag, self._choices = site, lag, choices or {}
        self.starts = [
            starts[crane].within_limits(site, crane) if starts else Start.at_home(site, crane)
            for crane in (0, 1)
        ]
        self.moves: list[Move] = []
        self.openings = [start.opening(site, crane) for crane, start in enumerate(self.starts)]
        self.stops = [
            RouteStop(speed=limits.gantry.speed(drop), rate=limits.gantry.acceleration)
            for drop in (False, True)
            for limits in site.cranes
        ]
        # Each crane's codes, from its opening on, and the code of every stop that is not over.
        self.lists = [[opening.code] for opening in self.openings]
        self.codes: dict[StopKey, int] = {}
        self._links: list[int] = []
        self._under_way = [False, False]
        for move in moves:
            self._append(move, self.starts[move.crane or 0])
        for number in range(1, len(moves) + 1):
            self._link(number, links or {})

    def add(self, move: Move) -> None:
        """Append a move to its crane's list. Timetables made so far stay valid."""
        self._append(move, None)
        self._link(len(self.moves), {})

    def remove_last(self) -> None:
        """Undo `add`."""
        move = self.moves.pop()
        codes = self.lists[move.crane or 0]
        del self._links[self.stops[codes[-2]].first_link :]
        del codes[-2:], self.stops[-CODES_PER_TASK:]
        self.stops[codes[-1]].following = NONE
        for kind in STOP_KINDS:
            del self.codes[move.id, kind]

    def pin(self, ids: Collection[str]) -> None:
        """Keep first, in a search, each crane's first move if it is one of these."""
        for opening, codes in zip(self.openings, self.lists, strict=True):
            if len(codes) > 1 and self.move(codes[1]).id in ids:
                opening.pinned = codes[1]

    def problem(
        self,
        *,
        first: int | None = None,
        patience: float = math.inf,
        waited: Sequence[float] = (0.0, 0.0),
    ) -> Problem:
        """Return the plain problem. See `solve` for the arguments."""
        rule = self.site.separation
        for opening, seconds, busy in zip(self.openings, waited, self._under_way, strict=True):
            opening.waited = 0.0 if busy else seconds
        return Problem(
            stops=self.stops,
            links=self._links,
            openings=self.openings,
            untimed=sum(len(codes) - 1 for codes in self.lists),
            distance=float(rule.distance),
            time_margin=float(rule.time_margin),
            braking=bool(rule.braking),
            first=first if first is not None and self._can_go_first(first) else NONE,
            patience=float(patience),
        )

    def runway_ends(self) -> tuple[float, float]:
        """Return the depth of each crane's own end of its range."""
        first, second = (TOWARD[crane] * self.site.rail_of(crane)[crane] for crane in (0, 1))
        return first, second

    def move(self, code: int) -> Move:
        return self.moves[task_of(code) - 1]

    def key(self, code: int) -> StopKey:
        return self.move(code).id, STOP_KINDS[is_drop(code)]

    def ranks(self, order: Iterable[StopKey]) -> list[int]:
        """Return each code's place in an order. Stops that are not in it come last, all alike."""
        known = [self.codes[key] for key in order if key in self.codes]
        ranks = [len(known)] * len(self.stops)
        for rank, code in enumerate(known):
            ranks[code] = rank
        return ranks

    def picked(self, order: Iterable[int]) -> list[Move]:
        """Return the moves in the order in which a search begins them, on the cranes it chose."""
        cranes = {task_of(code): crane_of(code) for code in order if task_of(code)}
        return [replace(self.moves[number - 1], crane=crane) for number, crane in cranes.items()]

    def solution(
        self,
        form: Form,
        problem: Problem,
        timings: Timings,
        table: int,
        reason: Callable[[int], str],
    ) -> Solution:
        """Read a whole timetable. `reason` gives, by code, why a stop goes first."""
        last = form.read(timings, table)
        chain = {}
        while table != EMPTY:
            chain[table] = timing = form.read(timings, table)
            table = timing.before
        if len(chain) < problem.untimed:
            raise InputError("the order cannot be met: tasks wait for each other")
        made = self._begun(0), self._begun(1)
        numbers = {crane: len(made[crane]) - 1 for crane in (0, 1)}
        for index, timing in reversed(chain.items()):
            numbers[index] = len(made[timing.crane])
            made[timing.crane].append(
                TimedStop(
                    move=self.move(timing.code),
                    kind=STOP_KINDS[is_drop(timing.code)],
                    wait_at=TOWARD[timing.crane] * timing.wait_at + 0.0,
                    depart=timing.depart,
                    start=timing.start,
                    end=timing.end,
                    behind=numbers[timing.other],
                    blocker=numbers.get(timing.blocker),
                    reason=reason(timing.code),
                )
            )
        floors = (last.other_floor, last.floor) if last.crane else (last.floor, last.other_floor)
        first, second = (
            Rest(x=toward * min(floor, parking) + 0.0, y=None, gives_way=floor < parking)
            for toward, floor, parking in zip(TOWARD, floors, problem.parking, strict=True)
        )
        return Solution(
            site=self.site,
            starts=self.starts,
            stops=made,
            rests=(first, second),
            lag=self._lag,
            earliest=self._earliest() if self.site.has_flight else {},
        )

    def _earliest(self) -> dict[StopKey, list[Earliest]]:
        found = {}
        for key, code in self.codes.items():
            stop = self.stops[code]
            found[key] = [Earliest(None, stop.release)] + [
                Earliest(
                    self.key(self._links[link]), stop.delay if link == stop.first_link else 0.0
                )
                for link in range(stop.first_link, stop.end_link)
            ]
        return found

    def _append(self, move: Move, start: Start | None) -> None:
        """Add a move's stops. If it is its crane's first, `start` says how far it has got."""
        self.moves.append(move)
        own, number = move.crane or 0, len(self.moves)
        allowed = self._choices.get(move.id, ())
        for kind in STOP_KINDS:
            for crane in 0, 1:
                may = crane == own or crane in allowed
                self.stops.append(self._route_stop(move, kind, crane) if may else _NOT_ALLOWED)
        codes = self.lists[own]
        pick, drop = code_of(number, False, own), code_of(number, True, own)
        to_make = [pick, drop]
        self.codes[move.id, "pick"], self.codes[move.id, "drop"] = to_make
        if start and not task_of(codes[-1]):
            if start.carrying:
                codes[0] = self.openings[own].code = to_make.pop(0)
                del self.codes[move.id, "pick"]
            if start.stop_began is not None:
                codes[0] = to_make.pop(0)
                self._begin(own, codes[0], start.stop_began)
        for code in to_make:
            self.stops[codes[-1]].following, self.stops[code].number = code, len(codes)
            codes.append(code)

    def _begin(self, crane: int, code: int, began: float) -> None:
        """Make a stop that is under way the crane's opening."""
        stop, depth = self.stops[code], self.openings[crane].depth
        end = max(began + stop.duration, self.starts[crane].gantry.time)
        self.openings[crane] = Opening(
            code=code, depth=depth, floor=depth, free_at=end, y=stop.y, trolley_free_at=end
        )
        self._under_way[crane] = True

    def _begun(self, crane: int) -> list[TimedStop]:
        """Return the crane's stop that is under way, if one is."""
        opening, began = self.openings[crane], self.starts[crane].stop_began
        if began is None or not self._under_way[crane]:
            return []
        stop = TimedStop(
            move=self.move(opening.code),
            kind=STOP_KINDS[is_drop(opening.code)],
            wait_at=TOWARD[crane] * opening.depth + 0.0,
            depart=began,
            start=began,
            end=opening.free_at,
            behind=-1,
            blocker=None,
            reason="the other's stop is under way",
        )
        return [stop]

    def _route_stop(self, move: Move, kind: StopKind, crane: int) -> RouteStop:
        limits, place, loaded = self.site.cranes[crane], move.place(kind), kind == "drop"
        stop = RouteStop(
            depth=TOWARD[crane] * place.x,
            y=place.y,
            duration=likely_stop_time(self.site, crane, move, kind) + self._lag,
            speed=limits.gantry.speed(loaded),
            rate=limits.gantry.acceleration,
            trolley_speed=limits.trolley.speed(loaded),
            trolley_rate=limits.trolley.acceleration,
        )
        if not loaded:
            stop.release, stop.changes_crane = move.ready_at, int(crane != move.crane)
        elif move.ends_task:
            stop.priority, stop.ready_at = move.priority, move.ready_at
            stop.due = math.inf if move.due is None else move.due
        return stop

    def _link(self, number: int, links: Links) -> None:
        move = self.moves[number - 1]
        for drop, kind in enumerate(STOP_KINDS):
            waits = self._waits(move, kind) if self.site.has_lanes else []
            earlier: list[StopKey] = [(wait.after, "drop") for wait in waits if wait.after]
            earlier += links.get((move.id, kind), ())
            earlier += [] if drop else [(name, "drop") for name in move.after]
            first_link = len(self._links)
            self._links += {self.codes[key]: None for key in earlier if key in self.codes}
            for crane in 0, 1:
                stop = self.stops[code_of(number, bool(drop), crane)]
                if stop is not _NOT_ALLOWED:
                    stop.first_link, stop.end_link = first_link, len(self._links)
                    for wait in waits:
                        # A crane waits empty, and picks just in time to find room for its drop.
                        lead = 0.0 if wait.stop == kind else self._carry(number, crane)
                        seconds = wait.seconds - lead
                        if wait.after:
                            stop.delay = max(seconds, 0.0)
                        else:
                            stop.release = max(stop.release, seconds)

    def _waits(self, move: Move, kind: StopKind) -> list[LaneWait]:
        """Return what a stop waits for. It has one delay, and a pick's own comes first."""
        waits = [wait for wait in move.waits if wait.stop == kind or kind == "pick"]
        linked = [wait for wait in waits if (wait.after, "drop") in self.codes]
        return [*linked[:1], *(wait for wait in waits if not wait.after)]

    def _carry(self, number: int, crane: int) -> float:
        """Return the least time from the start of a move's pick to that of its drop."""
        pick, drop = (self.stops[code_of(number, is_it, crane)] for is_it in (False, True))
        return pick.duration + unhindered_time(pick, drop)

    def _can_go_first(self, crane: int) -> bool:
        if self._under_way[crane] or len(self.lists[crane]) == 1:
            return False
        stop = self.stops[self.lists[crane][1]]
        forerunners = self._links[stop.first_link : stop.end_link]
        return all(self.stops[code].number == 0 for code in forerunners)
