"""All that planning needs, copied, so that it can run beside the control loop."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from crane_twin.control.dispatch.cranes import Availability
from crane_twin.control.dispatch.planner.forecast import Forecast, approaches_of, rests_of
from crane_twin.control.messages import Closure
from crane_twin.control.settings import Settings
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.plan import Plan
from crane_twin.model.precedence import StopKey
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.site import Place, Site
from crane_twin.model.task import Task
from crane_twin.planning.allocation import Allocator
from crane_twin.planning.flight.timetable import flown
from crane_twin.planning.predict import follow_order, links_from, solve
from crane_twin.planning.reorder import reorder
from crane_twin.planning.route import Routes
from crane_twin.planning.solution import Solution
from crane_twin.planning.start import Start
from crane_twin.planning.yard.breakdown import Breakdown, break_down


class Draft(NamedTuple):
    """The moves that can be done now, and their cranes, order and times."""

    work: Breakdown
    solution: Solution


@dataclass(frozen=True)
class Snapshot:
    """`tasks` have their times on the graph's clock. `site` is timed at the cranes' real pace.

    `held` tasks, and the moves of `suspended` cranes, cannot go on for the reasons given. `cranes`
    has the crane that each move was last planned for. `first` is a crane whose next stop must come
    before all others, and `waited` is how long each has given way on the way to it.
    """

    site: Site
    settings: Settings
    policy: str
    origin: float
    tasks: Sequence[Task]
    under_way: Sequence[Move]
    between_legs: Sequence[str]
    starts: Sequence[Start]
    availability: Sequence[Availability]
    closures: Sequence[Closure]
    inventory: Inventory | None
    in_lanes: Inventory  # It matters only without an inventory.
    occupied: Sequence[Place]
    held: Mapping[str, Reason]
    suspended: Mapping[int, Reason]
    cranes: Mapping[str, int]
    order: Sequence[StopKey]
    recent: Sequence[Move]
    first: int | None
    waited: Sequence[float]
    generation: int
    stops_made: Sequence[int]

    def in_order(self, ranks: Sequence[float], wishes: Mapping[str, int] | None = None) -> Draft:
        """Plan the tasks by their ranks, as far as the yard allows, and equals as they came.

        A task's moves go to the crane in `wishes`, where that can make them.
        """
        work = self._break_down([self._from_now(task) for task in self.tasks], ranks)
        return Draft(work, self._solve(work, wishes or {}))

    def reordered(self) -> Draft:
        """Search for better cranes and a better order than the last plan's."""
        tasks = [self._from_now(task) for task in self.tasks]
        work = self._break_down(tasks, [task.ready_at for task in tasks])
        return Draft(work, self._reorder(work))

    def exact(self, draft: Draft) -> Solution:
        """Return a draft's solution with its flights worked out, where it has only estimates."""
        return flown(draft.solution, self.inventory)

    def forecast(self, draft: Draft, cause: str, drifted: bool) -> Forecast:
        work, solution = draft.work, self.exact(draft)
        plan = self._as_ordered(solution.plan())
        return Forecast(
            origin=self.origin,
            cause=cause,
            drifted=drifted,
            plan=plan,
            approaches=approaches_of(solution, plan, work.turns, self.origin),
            rests=rests_of(plan),
            order=solution.order,
            generation=self.generation,
            stops_made=self.stops_made,
            blocked=work.blocked,
            stale=work.stale,
            warnings=work.warnings,
        )

    def _as_ordered(self, plan: Plan) -> Plan:
        """Return a plan in which no crane is said to give way beyond the end of its stretch."""
        names = [crane.name for crane in plan.cranes]
        stretches = {name: own.stretch for name, own in zip(names, self.availability, strict=True)}
        avoidances = (
            replace(item, position=stretches[item.crane].nearest(item.position))
            for item in plan.avoidances
        )
        return replace(plan, avoidances=tuple(avoidances))

    def _from_now(self, task: Task) -> Task:
        arrival, release = task.arrival - self.origin, task.ready_at - self.origin
        due = None if task.due is None else task.due - self.origin
        return replace(task, arrival=min(arrival, 0.0, release), release=release, due=due)

    def _break_down(self, tasks: Sequence[Task], ranks: Sequence[float]) -> Breakdown:
        """Return the moves that can be done now, by their tasks' ranks where the yard allows."""
        work = break_down(
            self.site,
            tasks,
            None if self.inventory is None else self.inventory.later_by(-self.origin),
            under_way=self.under_way,
            between_legs=self.between_legs,
            spans=[
                None if crane in self.suspended or own.off_duty else own.span
                for crane, own in enumerate(self.availability)
            ],
            held=self.held,
            occupied=self.occupied,
            in_lanes=self.in_lanes.later_by(-self.origin),
            now=0.0,
            ranks={task.id: rank for task, rank in zip(tasks, ranks, strict=True)},
        )
        listed = {task.id for task in tasks}
        moves, blocked, left_out = [], dict(work.blocked), dict[str, str]()
        for move in work.moves:
            ahead = left_out.keys() & work.follows(move) if left_out else ()
            cause = min((left_out[name] for name in ahead), default="")
            if move.number and (suspended := self.suspended.get(move.crane or 0)):
                left_out[move.id], blocked[move.task.id] = move.task.id, suspended
            elif cause and not move.number:
                left_out[move.id] = cause
                reason = Blockage.AFTER_BLOCKED(task=quote(cause))
                blocked.setdefault(move.task.id, reason)
            elif move.task.id in listed:
                moves.append(move)
            else:  # Its task is over, so its times are still on the graph's clock.
                moves.append(replace(move, task=replace(move.task, arrival=0.0, release=0.0)))
        turns = {a: b for a, b in work.turns.items() if not (a[0] in left_out or b[0] in left_out)}
        return replace(work, moves=tuple(moves), turns=turns, blocked=blocked)

    def _allocated(self, work: Breakdown, wishes: Mapping[str, int]) -> list[Move]:
        """Return the moves, each on the crane that is wished, that it had, or that is quickest."""
        moves = []
        for move in work.moves:
            choices = work.choices[move.id]
            crane = wishes.get(move.task.id, self.cranes.get(move.id))
            delivering = work.choices.get(move.task.id, ())
            if (
                crane is None
                and move.kind == "dig"
                and move.task.ready_at > 0
                and len(delivering) == 1
            ):
                # If the other crane dug ahead, its own work could hold up the delivery.
                crane = delivering[0]
            crane = choices[0] if len(choices) == 1 else crane if crane in choices else None
            moves.append(move if move.crane == crane else replace(move, crane=crane))
        if all(move.crane is not None for move in moves):
            return moves
        going = len(self._going(work))
        allocator = Allocator(self.site, moves[:going], self._starts(work))
        return moves[:going] + [allocator.append(m, work.choices[m.id]) for m in moves[going:]]

    def _solve(self, work: Breakdown, wishes: Mapping[str, int]) -> Solution:
        found = solve(
            self._roomy_site(),
            self._allocated(work, wishes),
            self.policy,
            self._starts(work),
            lag=self.settings.lag,
            turns=work.turns,
            first=self.first,
            patience=self.settings.give_way_limit,
            waited=self.waited,
        )
        if not (self.site.has_flight and self.policy == "optimal" and self.first is not None):
            return found
        # The search only estimates flights, so after drift its order may be worse than the last.
        links, limit = links_from(work.turns), self.settings.give_way_limit
        routes = Routes(found.site, found.moves, found.starts, lag=self.settings.lag, links=links)
        problem = routes.problem(first=self.first, patience=limit, waited=self.waited)
        rivals = follow_order(routes, problem, self.order), found
        return min((flown(one, self.inventory) for one in rivals), key=lambda one: one.makespan)

    def _reorder(self, work: Breakdown) -> Solution:
        unrestricted = not self.closures and not any(own.off_duty for own in self.availability)
        return reorder(
            self._roomy_site(),
            self._allocated(work, {}),
            self._starts(work),
            pinned=[move.id for move in work.moves if move.number],
            choices=work.choices,
            turns=work.turns,
            lag=self.settings.lag,
            first=self.first,
            patience=self.settings.give_way_limit,
            waited=self.waited,
            order=self.order,
            recent=self.recent if unrestricted else (),
        )

    def _going(self, work: Breakdown) -> set[int]:
        """Return the cranes whose move under way is in the plan."""
        return {move.crane or 0 for move in work.moves if move.number}

    def _starts(self, work: Breakdown) -> list[Start]:
        going = self._going(work)
        return [
            start if crane in going else replace(start, carrying=False, stop_began=None)
            for crane, start in enumerate(self.starts)
        ]

    def _roomy_site(self) -> Site:
        """Return the site with the spacing between the cranes, and each kept to its stretch.

        Each stretch is longer by that room, so that all that a crane serves stays in its reach.
        Orders end at the real stretch, where the supervisor does without the room.
        """
        site, room = self.site, self.settings.spacing
        first, second = (
            replace(crane, range=(own.stretch.low - room, own.stretch.high + room))
            for crane, own in zip(site.cranes, self.availability, strict=True)
        )
        return replace(
            site,
            runway=(site.runway[0] - room, site.runway[1] + room),
            separation=replace(site.separation, distance=site.separation.distance + room),
            cranes=(first, second),
        )
