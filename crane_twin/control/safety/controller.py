"""One crane's controller: it moves only within its limit, and reports its claim."""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

from crane_twin.control.messages import (
    Action,
    AvoidanceCommand,
    CraneStatus,
    DriveAction,
    DriveCommand,
    DriveState,
)
from crane_twin.control.safety.box_rule import BoxRule
from crane_twin.control.safety.crane_watch import CraneWatch
from crane_twin.control.safety.fencing import Outbox, Rival, epoch_after
from crane_twin.control.safety.motion_watch import GANTRY, HOIST, TROLLEY
from crane_twin.control.safety.store import RestrictionStore
from crane_twin.control.settings import Settings
from crane_twin.control.setup_digest import setup_of
from crane_twin.model.airspace import Box
from crane_twin.model.reasons.cranes import Activity, Problem, as_sent, relayed
from crane_twin.model.reasons.reason import Reason, words
from crane_twin.model.site import Site

_NO_REGION = Box()
_NOWHERE = (0.0, 0.0), (0.0, 0.0)  # The positions and velocities of a crane not yet heard from.


class _Sent(NamedTuple):
    """A drive command: the points that it may take the crane to, and whether it asks for a stop."""

    points: tuple[tuple[float, ...], ...] = ()
    revision: int = 0
    asks_for_stop: bool = False


class Controller:
    """Stands between the supervisor and one crane. It brakes for anything that is unsure.

    While `standing_by`, another controller may have the crane, and this one must send nothing.
    """

    def __init__(
        self,
        site: Site,
        crane: int,
        settings: Settings,
        rng: Random,
        store: RestrictionStore | None = None,
    ) -> None:
        self._site, self._crane, self._settings, self._rng = site, crane, settings, rng
        self._limits, self._setup = site.cranes[crane], setup_of(site, settings)
        self._store = store or RestrictionStore()
        self._watch, self._rival = CraneWatch(site, crane, settings), Rival(settings.timeout)
        self._boxes = BoxRule(site, crane, settings) if site.has_flight else None
        self._blocked = False  # An obstacle keeps the crane from where it is ordered.
        self._session = self._journal = 0
        self._outbox = Outbox(_Sent())
        self._command: AvoidanceCommand | None = None
        self._heard: DriveState | None = None  # The latest state, usable or not.
        self._unusable: Reason | None = None  # Why the latest state is, if it is.
        self._heard_at = self._echoed_at = self._time = -math.inf
        self._highest_epoch = 0  # Kept here, since a crane that restarts forgets it.
        self._sent_before_step = 0  # The last command from before a clock stepped.
        self._in_stop = True  # A pick or drop may be under way.
        self.standing_by = False

    @property
    def state(self) -> DriveState | None:
        """Return the crane's latest usable state."""
        return self._watch.state

    def observe(self, now: float, state: DriveState) -> None:
        """Take in the crane's state."""
        self._note_time(now)
        if 0 < state.epoch == self._session and state.sequence > self._outbox.sequence:
            self._unusable = Problem.FALSE_ECHO()
            return
        if (heard := self._heard) and (
            not self._settings.supersedes(state.stamp, heard.stamp, now)
            # Around a small step of the clock, only the echo tells which of two is the later.
            or (state.epoch == heard.epoch and state.sequence < heard.sequence)
        ):
            return
        if heard and state.stamp < heard.stamp:
            self.clock_stepped()
        self._heard, self._heard_at = state, now
        self._unusable = self._watch.implausible(state)
        if self._unusable or not self._settings.fresh(state.stamp, now):
            return
        previous = self._watch.state
        self._watch.see(state)
        self._highest_epoch = max(self._highest_epoch, self._session, state.epoch)
        if self._lacks_the_crane(state):
            self._take_over(state)
        elif state.epoch == self._session:
            self._watch.recall(self._store.restrictions.causes, state)
            if not previous or (previous.epoch, previous.sequence) != (state.epoch, state.sequence):
                self._echoed_at = state.stamp
            self._outbox.acknowledge(state.sequence)
            # A late state from before the step may look new. One that echoes a later command is.
            if state.sequence > self._sent_before_step:
                self._watch.follow(now, state, [p for sent in self._outbox for p in sent.points])
                if self._in_stop and not state.handling:
                    self._in_stop = any(sent.asks_for_stop for sent in self._outbox)

    def clock_stepped(self) -> None:
        """Take note that a clock has been set, so that no time is measured across it."""
        self._sent_before_step = self._outbox.sequence
        self._watch.motion.interrupt()

    def instruct(self, now: float, command: AvoidanceCommand) -> bool:
        """Take in a supervisor's command, and tell whether it was accepted."""
        last, order = self._command, command.order
        if (
            command.session != self._session
            or self.standing_by
            or (last and (command.epoch, command.sequence) <= (last.epoch, last.sequence))
            or not self._settings.fresh(command.stamp, now)
            or not math.isfinite(
                command.limit + order.gantry + order.trolley + order.height + order.dwell
            )
        ):
            return False
        self._store.update(command.restrictions)
        self._command, self._journal = command, command.journal or self._journal
        stored = self._store.restrictions.version >= command.restrictions.version
        if command.fault_noted and stored:
            self._watch.forget_fault()
        return True

    def braking_alone(self, now: float) -> bool:
        """Tell whether the crane must brake whatever the supervisor may answer."""
        watch = self._watch
        return bool(watch.fault or watch.landing or not self._supervised(now) or self._problem(now))

    def drive(self, now: float) -> DriveCommand | None:
        """Return the next command for the crane, once it has been heard from."""
        state = self._watch.state
        if state is None or self.standing_by:
            return None
        command = self._next_command(now, state)
        self._watch.motion.note(command)
        return command

    def _next_command(self, now: float, state: DriveState) -> DriveCommand:
        command = self._command
        revision = command.revision if command else 0
        if (
            command is None
            or command.action is Action.STOP
            or self.braking_alone(now)
            # A load has changed hands, and the predictor has yet to record where.
            or (state.loaded != command.order.loaded and not (state.handling or self._flies(state)))
            or self._watch.motion.gave_up_on(
                state,
                targets := self._targets(state, command),
                errand=(command.order.stop, command.restrictions.version),
            )
        ):
            sequence = self._outbox.send(_Sent(revision=revision))
            return DriveCommand(stamp=state.stamp, epoch=self._session, sequence=sequence)
        order, action = command.order, DriveAction.MOVE
        # A stop is asked for only until it has begun, or a PLC would repeat one that failed.
        if (
            order.stop not in (0, state.stop)
            and (state.loaded == order.loaded or not self._flies(state))
            and self._watch.stands_at(targets)
            and self._watch.stands_at((order.gantry, order.trolley))
        ):
            action = DriveAction.PICK if order.kind == "pick" else DriveAction.DROP
            self._in_stop = True
        sent = _Sent(self._points(targets), revision, asks_for_stop=action is not DriveAction.MOVE)
        for point in sent.points:
            for corridor, target in zip(self._watch.corridors, point, strict=True):
                corridor.include(target)
        return DriveCommand(
            stamp=state.stamp,
            epoch=self._session,
            sequence=self._outbox.send(sent),
            action=action,
            targets=targets,
            speeds=self._watch.motion.speeds(state, targets),
            stop=order.stop,
            height=order.height,
            dwell=order.dwell,
        )

    def status(self, now: float) -> CraneStatus:
        self._note_time(now)
        watch, heard, command = self._watch, self._heard, self._command
        state, problem, supervised = watch.state, self._problem(now), self._supervised(now)
        positions, velocities = (state.positions, state.velocities) if state else _NOWHERE
        moving = command if command and command.action is not Action.STOP else None
        target = self._gantry_target(moving) if moving else positions[GANTRY]
        activity = watch.fault or problem or self._activity(supervised)
        low, high = self._site.runway
        if watch.corridors:
            low, high = watch.corridors[GANTRY].low, watch.corridors[GANTRY].high
            if moving:
                low, high = min(low, target), max(high, target)
        return CraneStatus(
            stamp=heard.stamp if heard and self._settings.fresh(heard.stamp, now) else now,
            session=self._session,
            epoch=command.epoch if command else 0,
            sequence=command.sequence if command else 0,
            supervised=supervised,
            revision=self._outbox.in_force.revision,
            claim=low if self._crane else high,
            problem=words(problem),
            fault=words(watch.fault),
            activity=str(activity),
            code=activity.name,
            gantry=positions[GANTRY],
            gantry_velocity=velocities[GANTRY],
            trolley=positions[TROLLEY],
            trolley_velocity=velocities[TROLLEY],
            loaded=state.loaded if state else False,
            handling=state.handling if state else False,
            stop=state.stop if state else 0,
            hoist=positions[HOIST] if len(positions) > HOIST else 0.0,
            located=state is not None,
            rear_claim=high if self._crane else low,
            target=target,
            halted=bool(not moving or not supervised or problem or watch.fault or watch.landing),
            landing=watch.landing is not None,
            alarm=command.order.alarm if command and supervised else "",
            restrictions=self._store.restrictions,
            journal=self._journal,
            setup=self._setup,
            flies=state is not None and self._flies(state),
            hoist_velocity=velocities[HOIST] if len(velocities) > HOIST else 0.0,
            region=self._boxes.region(watch.corridors, positions) if self._boxes else _NO_REGION,
        )

    def _note_time(self, now: float) -> None:
        """Notice a clock that has stepped back, even while no state comes through."""
        if now < self._time:
            self.clock_stepped()
        self._time = now

    def _lacks_the_crane(self, state: DriveState) -> bool:
        """Tell whether this controller has no session, or the crane has since obeyed another.

        After a restart a crane obeys even a lower session, and may have left these corridors.
        """
        was_obeyed = self._echoed_at > -math.inf
        displaced = was_obeyed and state.epoch not in (0, self._session)
        return not self._session or state.epoch > self._session or displaced

    def _take_over(self, state: DriveState) -> None:
        """Start a session, unless another controller is at work.

        Once it is echoed, it voids every earlier controller's commands.
        """
        self.standing_by = self._rival.at_work(state.stamp, state.epoch, state.sequence)
        self._session = 0 if self.standing_by else epoch_after(self._highest_epoch, self._rng)
        self._outbox, self._command, self._in_stop = Outbox(_Sent()), None, True
        self._watch.start_afresh()
        self._echoed_at, self._sent_before_step = -math.inf, 0

    def _targets(self, state: DriveState, command: AvoidanceCommand) -> tuple[float, ...]:
        """Return where to send the crane. It does not leave a stop that it may be making."""
        ordered, boxes = (self._gantry_target(command), command.order.trolley), self._boxes
        self._blocked = False
        for sent in self._outbox:
            if sent.asks_for_stop:
                hoist = sent.points[0][HOIST:] if self._flies(state) else ()
                return *self._within_corridors(sent.points[0]), *hoist
        if boxes and (state.handling or state.loaded != command.order.loaded):
            return boxes.standing(state, self._watch.corridors)
        if boxes:
            targets, self._blocked = boxes.heading(state, self._watch.corridors, command)
            return targets
        if state.handling and not self._watch.stands_at(ordered):
            return self._within_corridors(state.positions)
        return ordered

    def _flies(self, state: DriveState) -> bool:
        return self._boxes is not None and self._boxes.flies(state)

    def _points(self, targets: tuple[float, ...]) -> tuple[tuple[float, ...], ...]:
        """Return how far each axis may go. A hoist with no target may rise, and in a stop sink."""
        if self._limits.hoist is None:
            return (targets,)
        point = targets if len(targets) > HOIST else (*targets, math.inf)
        return (point, (*targets[:HOIST], -math.inf)) if self._in_stop else (point,)

    def _within_corridors(self, point: tuple[float, ...]) -> tuple[float, ...]:
        gantry, trolley, *_ = self._watch.corridors
        low, high = self._site.runway
        return min(max(gantry.nearest(point[GANTRY]), low), high), trolley.nearest(point[TROLLEY])

    def _gantry_target(self, command: AvoidanceCommand) -> float:
        return (max if self._crane else min)(command.order.gantry, command.limit)

    def _problem(self, now: float) -> Reason | None:
        heard, settings = self._heard, self._settings
        if heard is None:
            return Problem.NOT_REPORTED()
        if not settings.fresh(heard.stamp, now):
            skew = settings.skew(heard.stamp, self._heard_at, now)
            return Problem.CRANE_CLOCK(skew=skew) if skew else Problem.STATE_STALE()
        if self._unusable:
            return self._unusable
        if self.standing_by:
            return Problem.OTHER_CONTROLLER()
        if not settings.fresh(self._echoed_at, now):
            cause = heard.reason
            return Problem.COMMAND_REFUSED(cause=cause) if cause else Problem.NO_ECHO()
        stored = self._store.restrictions
        told = self._command.restrictions if self._command else stored
        if stored.hold and not told.hold and told.version > stored.version:
            return Problem.RESUME_UNSTORED()
        if self._watch.suspect:
            return Problem.POSITION_SUSPECT()
        if not self._watch.corridors:
            return Problem.NOT_STANDING(tolerance=settings.speed_tolerance)
        return None

    def _supervised(self, now: float) -> bool:
        return self._command is not None and self._settings.fresh(self._command.stamp, now)

    def _activity(self, supervised: bool) -> Reason:
        command, state = self._command, self._watch.state
        if self._watch.landing:
            return Activity.WITH_OPERATOR(place=self._watch.landing.name)
        if command is None or state is None or not supervised:
            return Activity.SUPERVISOR_SILENT()
        order = command.order
        if command.action is Action.STOP:
            return relayed(command.code, Activity.STOPPED(reason=command.reason))
        if order.alarm:
            return as_sent(order.alarm_code, order.alarm)
        if state.handling and order.task:
            return Activity.HANDLING(kind=order.kind, task=order.task)
        if state.handling:
            return Activity.HOISTING()
        if state.loaded != order.loaded:
            return Activity.LOAD_UNRECORDED()
        if self._blocked and not order.reason:
            return Activity.OBSTRUCTED()
        if command.reason:
            return as_sent(command.code, command.reason)
        return Activity.TRAVELLING(kind=order.kind, task=order.task)
