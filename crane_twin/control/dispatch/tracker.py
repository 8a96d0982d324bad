"""Follow each crane's statuses, and record the stops that it begins, makes and fails."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from crane_twin.control.dispatch.jobs import Move
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.dispatch.transitions import Transitions
from crane_twin.control.messages import CraneStatus
from crane_twin.control.safety.corridor import STRAY
from crane_twin.control.settings import Settings


class Standstill(NamedTuple):
    """Why a crane must stand, in words that follow its name. An alarm needs an operator."""

    reason: str
    alarm: bool = True


class Tracker:
    """`on_stop` hears of each stop just before it is recorded, and whether the crane made it."""

    def __init__(
        self,
        settings: Settings,
        queue: TaskQueue,
        transitions: Transitions,
        on_stop: Callable[[float, Move, bool], None],
    ) -> None:
        self._settings, self._queue, self._transitions = settings, queue, transitions
        self._on_stop = on_stop
        self._odd_since: dict[int, tuple[str, float]] = {}

    def follow(self, crane: int, status: CraneStatus) -> Standstill | None:
        """Bring a crane's move up to date with a trusted status."""
        odd = self._odd_since.pop(crane, None)
        move, now = self._queue.moves.get(crane), status.stamp
        if move is None:
            if status.loaded and not (status.handling or status.landing):
                return Standstill("holds a load that belongs to no task; set that down by hand")
            return None
        entry = move.entry
        begun, changed_hands = status.stop == entry.stop, status.loaded != entry.picked
        if move.task is None and (entry.picked or changed_hands or status.handling):
            return Standstill(f"has task {entry.task}, which no longer fits this site; resolve it")
        if status.handling or status.landing:
            move.interrupted |= status.landing or bool(status.fault)
            if move.stop_began is None and (begun or self._over_place(move, status)):
                # Its start is seen half a period late, and the command took one more.
                self._transitions.begin_stop(now, move, now - 1.5 * self._settings.period)
            move.made_in_place = changed_hands and (
                move.made_in_place or self._over_place(move, status)
            )
            return None
        move.interrupted |= begun and bool(status.fault)
        move.load_lost = False
        move.made_in_place &= changed_hands
        if changed_hands:
            by_itself = begun and not (move.interrupted or entry.drop_failed)
            if by_itself or move.made_in_place or (begun and not entry.picked):
                self._finish(now, move, by_itself)
                return None
            return self._explain_load(move, status, odd)
        if entry.drop_failed:
            return Standstill(
                f"could not unlock the load of task {entry.task} at {entry.destination}; "
                "land it by hand, or resolve the task"
            )
        if begun:
            if not self._has_lasted("failed", crane, now, odd):
                return None
            self._transitions.fail_stop(now, move)
            return self.follow(crane, status)
        move.stop_began, move.interrupted = None, False
        if move.recalled and entry.picked:
            self._transitions.keep_load(now, move)
        elif move.recalled and status.revision >= move.recalled:
            self._transitions.give_back(now, move)
        return None

    def _explain_load(
        self, move: Move, status: CraneStatus, odd: tuple[str, float] | None
    ) -> Standstill | None:
        """Deal with a load that changed hands in no stop that the crane made by itself.

        That is the stop if the crane stays over its place: it was made by hand, or the crane's
        controls restarted.
        """
        entry = move.entry
        if self._over_place(move, status):
            if self._has_lasted("made", entry.crane, status.stamp, odd):
                self._finish(status.stamp, move, by_itself=False)
                return None
            return Standstill(f"has its {move.kind} of task {entry.task} confirmed", alarm=False)
        if not entry.picked:
            return Standstill("holds a load that belongs to no task; set that down by hand")
        move.load_lost = True
        return Standstill(
            f"has lost the load of task {entry.task}; pick it up again, or resolve the task"
        )

    def _has_lasted(self, what: str, crane: int, now: float, odd: tuple[str, float] | None) -> bool:
        """Tell whether a finding has outlasted any delayed status or half-updated signals."""
        since = odd[1] if odd and odd[0] == what and odd[1] <= now else now
        self._odd_since[crane] = what, since
        return now - since > self._settings.timeout

    def _finish(self, now: float, move: Move, by_itself: bool) -> None:
        self._on_stop(now, move, by_itself)
        self._transitions.finish_stop(now, move)

    def _over_place(self, move: Move, status: CraneStatus) -> bool:
        place, settings = move.place, self._settings
        if place is None or abs(status.gantry_velocity) > settings.speed_tolerance:
            return False
        if place.manual:  # An operator puts the trolley where the truck is.
            return abs(status.gantry - place.x) <= STRAY * settings.position_tolerance
        miss = max(abs(status.gantry - place.x), abs(status.trolley - place.y))
        return miss <= settings.allowance
