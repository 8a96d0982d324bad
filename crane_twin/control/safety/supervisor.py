"""The supervisor: it lets each crane have only the rail that the other can no longer get to."""

from __future__ import annotations

import math
from random import Random

from crane_twin.control.messages import (
    Action,
    Answer,
    AvoidanceCommand,
    CraneStatus,
    Order,
    Orders,
    Restrictions,
    Verdict,
)
from crane_twin.control.safety.corridor import STRAY
from crane_twin.control.safety.fencing import Outbox, epoch_after
from crane_twin.control.safety.hold import Hold, hold_cause, hold_words
from crane_twin.control.safety.inbox import OrderInbox, StatusInbox
from crane_twin.control.safety.keeper import RestrictionKeeper
from crane_twin.control.safety.motion_watch import FAULTY_AXIS
from crane_twin.control.safety.requests import Request, RequestHandler
from crane_twin.control.safety.store import RestrictionStore
from crane_twin.control.safety.stretches import (
    Stretch,
    as_cranes_stand,
    claimed_stretch,
    commanded,
    confinement,
    crowded,
    open_stretch,
)
from crane_twin.control.settings import Settings
from crane_twin.control.setup_digest import setup_of
from crane_twin.model.reasons.cranes import Activity, Fault, Halt, Held, as_sent, relayed
from crane_twin.model.reasons.reason import Reason, code_name, words
from crane_twin.model.site import TOWARD, Site

_NO_GRANT = -math.inf
_NO_ORDER = Order(halt=True)


class Supervisor:
    """Grants limits. It works in depth: distance along the rail toward the other crane."""

    def __init__(
        self,
        site: Site,
        settings: Settings,
        hold: Hold,
        rng: Random,
        store: RestrictionStore | None = None,
    ) -> None:
        self._site, self._settings, self._rng = site, settings, rng
        self._keeper = RestrictionKeeper(hold, store or RestrictionStore())
        self._cranes = StatusInbox(site, settings, setup_of(site, settings))
        self._statuses = self._cranes.latest
        self._predictor = OrderInbox(settings, setup_of(site, settings))
        self._epoch = 0
        self._sessions: dict[int, int] = {}
        self._grants = Outbox(_NO_GRANT), Outbox(_NO_GRANT)
        self._open: tuple[Restrictions | None, list[Stretch]] = None, []
        self._requests = RequestHandler(site, settings, self._keeper, self._cranes, self._granted)
        self.standing_by = False
        self._halt: Reason | None = Halt.STARTING()

    @property
    def restrictions(self) -> Restrictions:
        return self._keeper.current

    @property
    def hold(self) -> str:
        return hold_words(self._keeper.hold)

    @property
    def halt(self) -> str:
        """Return why neither crane gets a limit, be that a hold or something that passes."""
        return words(self._halt)

    def observe(self, now: float, crane: int, status: CraneStatus) -> None:
        """Take in a crane's status, unless a later one is known."""
        known = self.restrictions
        self._keeper.learn(status.restrictions)
        if self.restrictions is not known:
            for confined in set(commanded(known)) - set(commanded(self.restrictions)):
                self._cranes.outdate_sighting(confined)
        if self._cranes.put(now, crane, status) and status.epoch != self._epoch:
            self._predictor.inherit(now, status.journal)

    def receive(self, now: float, orders: Orders) -> None:
        """Take in the predictor's orders, unless they are old or were made before this epoch."""
        # Any controller that has not been heard may still know which predictor to follow.
        unheard = commanded(self.restrictions) - self._statuses.keys()
        if self._epoch and not unheard and self._predictor.put(now, orders, self._epoch):
            self._sessions = {}  # Its revisions begin afresh, so a new epoch must.

    def step(self, now: float) -> dict[int, AvoidanceCommand]:
        """Return a command for each crane that has been heard from."""
        if not self._lead(now):
            return {}
        for crane, fault in self._faults().items():
            self._hold_for(crane, fault)
        self._cranes.note_round(self._epoch, [grants.sequence for grants in self._grants])
        in_charge = self._cranes.in_charge(commanded(self.restrictions), self._epoch)
        if in_charge:
            self._keeper.share_hold(self._epoch)
            if self.restrictions.closures:
                self._follow_closures()
        self._halt = self._why_halt(now, in_charge)
        for crane, status in self._statuses.items():
            if status.epoch == self._epoch:
                self._grants[crane].acknowledge(status.sequence)
        return {crane: self._command(crane) for crane in sorted(self._statuses)}

    def room(self, crane: int) -> float:
        """Return the depth up to which a crane may have a limit.

        New rail ends `distance` and the spacing short of the other's claim and limits. The
        spacing yields where the other can back off no further, and for rail already claimed.
        """
        other, toward = 1 - crane, TOWARD[1 - crane]
        if declared := confinement(self.restrictions, other):
            taken, spare = toward * declared.inner(other), math.inf
        else:
            taken = max(toward * self._statuses[other].claim, *self._grants[other])
            spare = max(taken - toward * self.stretch(other).outer(other), 0.0)
        clear = -taken - self._site.separation.distance
        claimed = TOWARD[crane] * self._statuses[crane].claim
        settings = self._settings
        cornered = spare <= STRAY * settings.allowance
        spacing = min(settings.allowance, spare) if cornered else settings.spacing
        return max(clear - spacing, min(clear, claimed))

    def stretch(self, crane: int) -> Stretch:
        """Return the stretch that a crane may be sent to."""
        restrictions = self.restrictions
        if self._open[0] is not restrictions:
            site, settings = self._site, self._settings
            self._open = (
                restrictions,
                [open_stretch(site, settings, restrictions, c) for c in (0, 1)],
            )
        return self._open[1][crane]

    def pause(self) -> None:
        """Brake both cranes until `resume`."""
        self._keeper.add_hold(hold_cause(Held.PAUSED()))

    def resume(self) -> str:
        """Let the cranes go on. Return what still prevents that, if anything does."""
        for crane, fault in self._faults().items():
            return f"{self._site.cranes[crane].name} {fault}"
        for cause in self._keeper.hold:
            if cause.code in FAULTY_AXIS and not self._is_read(cause.crane):
                return f"{cause.crane} must first report, as it is held for its sensors"
        self._keeper.lift_hold()
        return self._keeper.note_failure

    def unstored_hold(self) -> str:
        """Return why no node has stored the hold, so that a restart would end it, or nothing."""
        known = self.restrictions
        stored = known.hold and any(s.restrictions == known for s in self._statuses.values())
        return "" if stored else self._keeper.note_failure

    def operate(self, now: float, request: Request) -> Answer:
        """Carry out an operator's request. Asking again changes nothing more."""
        if self.standing_by:
            return Answer(Verdict.PENDING, "this supervisor stands by, and another is in charge")
        if request.verb == "pause":
            self.pause()
        elif request.verb == "resume" and (obstacle := self.resume()):
            return Answer(Verdict.REFUSED, obstacle)
        return self._requests.answer(now, request, self._epoch)

    def _is_read(self, name: str) -> bool:
        """Tell whether the controller of the crane with a name can judge its signals."""
        names = [crane.name for crane in self._site.cranes]
        status = self._statuses.get(names.index(name)) if name in names else None
        return name not in names or bool(status and not status.problem)

    def _granted(self, crane: int) -> list[float]:
        """Return the x of the deepest limit that a crane may still act on, if there is one."""
        depth = max(self._grants[crane])
        return [TOWARD[crane] * depth] if depth > _NO_GRANT else []

    def _lead(self, now: float) -> bool:
        """Start a new epoch if one is due. Return False while another supervisor is at work."""
        ahead = {c: status for c, status in self._statuses.items() if status.epoch > self._epoch}
        # One that lags behind, or has another clock, must not unseat one that is at work.
        self.standing_by = bool(ahead) and any(
            status.supervised and self._cranes.heard_lately(now, c) for c, status in ahead.items()
        )
        if self.standing_by:
            self._keeper.drop_proposal(overtaken=True)
            return False
        # A restarted controller has forgotten the epoch, and might obey an earlier supervisor.
        sessions = {crane: status.session for crane, status in self._statuses.items()}
        if ahead or sessions != self._sessions:
            reported = (status.epoch for status in ahead.values())
            highest = max([self._epoch, self.restrictions.version, *reported])
            self._epoch, self._sessions = epoch_after(highest, self._rng), sessions
            self._grants = Outbox(_NO_GRANT), Outbox(_NO_GRANT)
            self._predictor.orders = None
            self._keeper.drop_proposal(overtaken=bool(ahead))
        return True

    def _faults(self) -> dict[int, Reason]:
        """Return each cause for which both cranes must be held, by crane."""
        faults = {}
        for crane, status in self._statuses.items():
            if declared := confinement(self.restrictions, crane):
                seen = self._cranes.sightings.get(crane)
                if seen and not declared.holds(seen.gantry, self._settings.allowance):
                    faults[crane] = Fault.OUTSIDE_STRETCH(stretch=declared)
            elif status.fault:
                faults[crane] = as_sent(status.code, status.fault)
        return faults

    def _hold_for(self, crane: int, fault: Reason) -> None:
        name, status = self._site.cranes[crane].name, self._statuses[crane]
        axis = FAULTY_AXIS.get(fault.name)
        position = 0.0 if axis is None else (status.gantry, status.trolley, status.hoist)[axis]
        held = relayed(fault.name, Held.FAULT(crane=name, fault=fault))
        self._keeper.add_hold(hold_cause(held, name, float(position)))

    def _follow_closures(self) -> None:
        """Note which closures are clear, and on which side of each the cranes now are.

        A crane may have been driven across one by hand.
        """
        restrictions = self.restrictions
        whereabouts = {
            crane: claimed_stretch(self._site, crane, status)
            for crane, status in self._statuses.items()
            if status.located and status.restrictions.version == restrictions.version
        }
        closures = tuple(as_cranes_stand(item, whereabouts) for item in restrictions.closures)
        changed = restrictions._replace(closures=closures)
        if whereabouts.keys() >= set(commanded(restrictions)):
            changed = self._requests.with_closing(restrictions)._replace(closures=closures)
        if changed != restrictions:
            self._keeper.propose(self._epoch, changed)

    def _why_halt(self, now: float, in_charge: bool) -> Reason | None:
        """Return what keeps the supervisor from granting anything just now."""
        restrictions = self.restrictions
        if causes := self._keeper.hold:
            return as_sent(causes[0].code, hold_words(causes))
        for crane in commanded(restrictions):
            if problem := self._cranes.problem(now, crane):
                return problem
        if not in_charge:
            return Halt.NOT_IN_CHARGE()
        if restrictions.closures and crowded(self._site, self._settings, restrictions):
            return Halt.NOWHERE_TO_STAND()
        return self._predictor.problem(now)

    def _standstill(self, crane: int, order: Order) -> Reason | None:
        """Return why one crane gets no limit, if it gets none."""
        restrictions = self.restrictions
        if declared := confinement(restrictions, crane):
            return Halt.CONFINED(stretch=declared)
        if self._halt:
            return self._halt
        # The other crane's memory must not let a later supervisor take this one for confined.
        if not confinement(restrictions, 1 - crane) and confinement(
            self._statuses[1 - crane].restrictions, crane
        ):
            return Halt.BEING_RESTORED()
        if self._statuses[crane].landing:
            return Halt.LANDING_BY_HAND()
        if order.halt or not math.isfinite(order.gantry + order.trolley):
            return _reason_of(order) or Halt.ORDER_UNUSABLE()
        return None

    def _command(self, crane: int) -> AvoidanceCommand:
        status, orders, restrictions = (
            self._statuses[crane],
            self._predictor.orders,
            self.restrictions,
        )
        order = orders.cranes[crane] if orders else _NO_ORDER
        if reason := self._standstill(crane, order):
            action, grant, limit = Action.STOP, _NO_GRANT, status.gantry
        else:
            order, reason = self._within_bounds(crane, order)
            grant = self._grant(crane, order)
            limit = TOWARD[crane] * grant + 0.0
            action, reason = self._describe(crane, order, limit, reason)
        return AvoidanceCommand(
            stamp=status.stamp,
            session=status.session,
            epoch=self._epoch,
            sequence=self._grants[crane].send(grant),
            action=action,
            limit=limit,
            reason=words(reason),
            code=code_name(reason),
            # The controller forgets its fault on this, so the hold must be in its store by then.
            fault_noted=bool(
                status.fault and (restrictions.hold or confinement(restrictions, crane))
            ),
            revision=orders.revision if orders else 0,
            order=order,
            restrictions=restrictions,
            journal=self._predictor.journal,
        )

    def _within_bounds(self, crane: int, order: Order) -> tuple[Order, Reason | None]:
        """Cut an order short at a closure or at the end of a range, whatever the plan says."""
        stretch, across = self.stretch(crane), Stretch(*self._site.cranes[crane].trolley_range)
        if order.steps:
            # A way round an obstacle may lead past its goal, but not into a closure.
            ends = *stretch, *claimed_stretch(self._site, crane, self._statuses[crane])
            rail, slack = Stretch(min(ends), max(ends)), self._settings.position_tolerance
            steps = tuple(
                step
                for step in order.steps
                if rail.holds(step.gantry, slack) and across.holds(step.trolley, slack)
            )
            order = order if len(steps) == len(order.steps) else order._replace(steps=steps)
        if (
            stretch.low <= order.gantry <= stretch.high
            and across.low <= order.trolley <= across.high
        ):
            return order, _reason_of(order)
        x, y = stretch.nearest(order.gantry), across.nearest(order.trolley)
        if stretch.holds(order.gantry) and across.holds(order.trolley):
            return order._replace(gantry=x, trolley=y), _reason_of(order)  # Rounding error.
        return order._replace(gantry=x, trolley=y, stop=0), Activity.KEPT_TO_STRETCH(
            stretch=stretch
        )

    def _grant(self, crane: int, order: Order) -> float:
        toward = TOWARD[crane]
        # A crane that is too close backs off, but neither into a closure nor off the runway.
        outer_end = toward * self.stretch(crane).outer(crane)
        least = max(
            min(outer_end, toward * self._statuses[crane].claim), toward * self._site.runway[crane]
        )
        return max(min(toward * order.gantry, self.room(crane)), least)

    def _describe(
        self, crane: int, order: Order, limit: float, reason: Reason | None
    ) -> tuple[Action, Reason | None]:
        status, tolerance = self._statuses[crane], self._settings.position_tolerance
        ahead = TOWARD[crane] * (limit - status.gantry)
        if order.yielding and ahead < -tolerance:
            return Action.EVADE, reason
        if abs(ahead) > tolerance or abs(status.gantry_velocity) > self._settings.speed_tolerance:
            return Action.PROCEED, reason
        if abs(limit - order.gantry) > tolerance:
            return Action.WAIT, Activity.RAIL_NOT_CLEAR(other=self._site.cranes[1 - crane].name)
        return Action.WAIT if reason else Action.PROCEED, reason


def _reason_of(order: Order) -> Reason | None:
    return as_sent(order.code, order.reason) if order.reason else None
