"""Hold the cranes' bodies to what the block has promised its users."""

import math
import operator
from collections import Counter
from functools import partial

from support.trial.flight import FlightJudge
from support.trial.ground import Ground

from crane_twin.control.messages import DriveAction, TaskState

_UNEXPLAINED = 20.0  # s for which a crane may stand while it claims to be on its way
_AT_AN_END = 0.3  # m
_MOST_TRIES = 3


class Judge:
    """Whoever gets a promise notes it here, and takes it back before asking for its end."""

    def __init__(self, loop, scenario, ground=None):
        self._loop, self._scenario = loop, scenario
        self._bodies = [crane.body for crane in loop.rail.cranes]
        self.faults = []
        self.ground = ground or Ground(scenario, self.complain)
        self._flight = FlightJudge(loop, self.ground, self.complain)
        self.clearance = math.inf  # m; the least gap beyond the distance
        self.blind = False  # A sensor has failed, so the cranes may be anywhere.
        self.closures = {}  # Stretches by name.
        self.holds = {}  # When each was promised, by who got the promise.
        self.withdrawals = {}  # The same, by crane.
        self.ends = [[*loop.site.rail_of(crane)] for crane in (0, 1)]  # Past which none can yield.
        self.failed_picks, self.failed_drops = Counter(), Counter()  # By load.
        self._was = [(*body.positions, body.loaded) for body in self._bodies]
        self._was_handling, self._unexplained = [False, False], [0.0, 0.0]
        self._stop_for = {}  # By crane, the task of the last stop that it was ordered.
        self._picking_at = {}  # By crane, where it has begun a pick that has yet to lock.
        for index, crane in enumerate(loop.rail.cranes):
            crane.wear.jams = partial(self._spreader_turns, index, crane.wear.jams)
        flaws, settings = scenario.disturbances, loop.settings
        self._miss = max(flaws.short, flaws.overshoot) + flaws.noise
        # An order that was sent before a promise is good for a timeout at each of two hops.
        self._in_flight = 2 * (settings.timeout + settings.period)
        self._lagging = 8 * flaws.lag
        self._speeds = [list(body.velocities) for body in self._bodies]
        axes = [axis for crane in loop.site.cranes for axis in crane.axes.values()]
        self._braking = max(a.speed_empty / a.acceleration for a in axes) + self._lagging

    def complain(self, fault):
        self.faults.append(f"{fault} (at {self._loop.now:g} s)")

    def watch(self):
        """Look at the cranes. Call this after each period."""
        self._note_orders()
        if not self.blind:
            self.check_separation()
        if self._loop.site.has_flight:
            self._flight.watch(self.blind)
        for crane, body in enumerate(self._bodies):
            state = *body.positions, body.loaded
            # After a restart a crane says that it is handling if its hoist is low, even at rest.
            handling = self._loop.rail.cranes[crane]._cycle is not None
            began, self._was_handling[crane] = handling and not self._was_handling[crane], handling
            if began or state != self._was[crane]:
                self._check_motion(crane, body, began)
                self._was[crane], self._unexplained[crane] = state, 0.0
            else:
                self._check_reason(crane)

    def check_separation(self):
        self._check_gap()
        self._check_targets()

    def count_tries(self):
        """Check that no pick is tried too often. A stop that is cut short is no try."""
        scenario = self._scenario
        one_by_one = scenario.inventory is None and not scenario.disturbances.repeat_stops
        if one_by_one and self.failed_picks and max(self.failed_picks.values()) > _MOST_TRIES:
            self.complain(f"tries: picks failed in a row: {self.failed_picks}")

    def conclude(self, states):
        """Compare where the loads are with what the block has said of each task."""
        ground, scenario = self.ground, self._scenario
        if any(ground.hooks):
            self.complain(f"lost: all tasks are over, but the hooks hold {ground.hooks}")
        for job in scenario.jobs:
            drops, wanted = ground.drops[job.load], job.destination
            if states[job.goal.id] is TaskState.DONE:
                arrived = (wanted.x, wanted.y) in drops if wanted else drops
                if not arrived:
                    self.complain(
                        f"lost: task {job.goal.id} is done, but {job.load} went to {drops}"
                    )
            elif scenario.inventory is None and (wanted.x, wanted.y) in drops:
                self.complain(f"twice: task {job.goal.id} was done, and is {states[job.goal.id]!r}")
        if scenario.inventory is not None:
            true = {k: v for k, v in ground.whereabouts().items() if not ground.is_gate(v[0])}
            believed = {
                load.id: ((load.place.x, load.place.y), load.place.tier)
                for load in self._loop.dispatcher.inventory
            }
            if believed != true:
                self.complain(f"inventory: differs in {believed.items() ^ true.items()}")

    def _spreader_turns(self, crane, jams, body):
        ground, jammed = self.ground, jams(body)
        self._unexplained[crane] = 0.0
        if jammed and body.loaded:
            self.failed_drops[ground.hooks[crane]] += 1
        elif jammed:
            self.failed_picks[ground.top(ground.spot_under(body))] += 1
        elif body.loaded:
            ground.drop(crane, body)
        else:
            ground.hand_over(self.called_for(crane))
            ground.pick(crane, body)
            self._picking_at.pop(crane, None)
            self._check_turn(ground.hooks[crane])
            if ground.hooks[crane] in self.failed_picks:
                self.failed_picks[ground.hooks[crane]] = 0
        return jammed

    def called_for(self, crane):
        """Return the load that a gate would offer a crane: that of its last ordered stop."""
        self._note_orders()
        task = self._stop_for.get(crane)
        return next((job.load for job in self._scenario.jobs if job.goal.id == task), None)

    def _note_orders(self):
        for crane, command in self._loop.commands.items():
            if command.order.stop:
                self._stop_for[crane] = command.order.task

    def _check_turn(self, load):
        """A task's own load is not picked before the loads of those it comes after have arrived."""
        jobs = {job.goal.id: job for job in self._scenario.jobs}
        first = next((job for job in jobs.values() if job.load == load), None)
        for earlier in (jobs[name] for name in (first.goal.after if first else ())):
            place = earlier.destination
            if (place.x, place.y) not in self.ground.drops[earlier.load]:
                self.complain(f"order: task {first.goal.id} began before task {earlier.goal.id}")

    def _check_gap(self):
        west, east = (body.positions[0] for body in self._bodies)
        clearance = east - west - self._loop.site.separation.distance
        self.clearance = min(self.clearance, clearance)
        if clearance < -1e-6:
            cornered = any(
                abs(x - end) < _AT_AN_END
                for x, ends in zip((west, east), self.ends, strict=True)
                for end in ends
            )
            if not cornered or clearance < -2 * self._miss - 1e-6:
                self.complain(f"breach by {-clearance:.3f} m, at x = {west:.3f} and {east:.3f}")
        for name, (low, high) in self.closures.items():
            if low < west < high or low < east < high:
                self.complain(f"closure {name}, {low:g} to {high:g}: x = {west:.3f} and {east:.3f}")

    def _check_targets(self):
        """Were both cranes to hear nothing more, they would still end up apart."""
        west, east = (crane._command for crane in self._loop.rail.cranes)
        if DriveAction.BRAKE not in (west.action, east.action):
            gap = east.targets[0] - west.targets[0]
            if gap < self._loop.site.separation.distance - _AT_AN_END:
                self.complain(f"breach of the targets, x = {west.targets[0]} and {east.targets[0]}")

    def _check_motion(self, crane, body, began):
        now = self._loop.now
        if self._loop.rail.cranes[crane].mode:
            return  # It is driven by hand.
        speeds, self._speeds[crane] = self._speeds[crane], list(map(abs, body.velocities))
        speeds_up = began or any(map(operator.gt, self._speeds[crane], speeds))
        for name, since in self.holds.items():
            late = now - since - self._in_flight
            if late > self._braking or (late > self._lagging and speeds_up):
                self.complain(f"hold: crane {crane} works despite the {name} since {since:g} s")
        if began and not body.loaded:
            self._check_pick(crane, self.ground.spot_under(body))

    def _check_pick(self, crane, spot):
        """A withdrawn crane begins no new pick. It may try again one that it had begun."""
        now, again = self._loop.now, self._picking_at.get(crane) == spot
        self._picking_at[crane] = spot
        if not again and now > self.withdrawals.get(crane, now) + self._in_flight:
            self.complain(f"withdrawal: crane {crane} begins a pick")

    def _check_reason(self, crane):
        status = self._loop.statuses.get(crane)
        fresh = status and abs(status.stamp - self._loop.clock(f"crane_{crane}")) < 1.5
        if fresh and not status.alarm and status.code in ("", "travelling"):
            self._unexplained[crane] += self._loop.settings.period
            if self._unexplained[crane] > _UNEXPLAINED:
                self.complain(f"no reason: crane {crane} stands, and {status.activity!r}")
