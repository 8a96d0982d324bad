"""Play a task list through the closed loop, period for period as a simulation on ROS does."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field, replace

from crane_twin.control.dispatch.planner.rules import Dispatch
from crane_twin.control.dispatch.planner.snapshot import Snapshot
from crane_twin.control.messages import Orders
from crane_twin.control.settings import Settings
from crane_twin.files.events import OUTAGE
from crane_twin.files.script import Script
from crane_twin.model.inventory import Inventory
from crane_twin.model.site import Site
from crane_twin.monitoring.run_end import RunEnd
from crane_twin.monitoring.run_record import RunRecord
from crane_twin.monitoring.trace import TraceFile
from crane_twin.own_rule import kept_apart
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.coasting import Coasting, Patient
from crane_twin.simulation.crane import Body
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.operator import Operator
from crane_twin.simulation.player import Player
from crane_twin.simulation.rail import CREEP, SETTLING_CREEPS, SimulatedRail

_MOST_CREEPS = 50  # A block that is not ready by then has a fault, which only time will show.
_LOOK_EVERY = 10  # Periods between looks at whether the run is over.
_MOST_ASKED = 100  # Requests in one period. Far fewer can be pending for good.
# A lull of at least this many seconds is passed over, up to a little before its end.
_LONG_LULL, _LEAD_IN = 1800.0, 120.0


@dataclass(frozen=True)
class Shift:
    """All that decides a run's outcome."""

    site: Site
    script: Script
    settings: Settings = field(default_factory=Settings)
    policy: str = "optimal"
    dispatch: Dispatch | str = "in_order"
    disturbances: Disturbances = field(default_factory=Disturbances)


class ShiftRun(ClosedLoop):
    """One run of a shift. `say` gets each alarm, hold and event with its time, as does `log`.

    Without `coast` the nodes run in every period, which is slower and has the same outcome.
    """

    def __init__(
        self,
        shift: Shift,
        say: Callable[[float, str], object] = lambda time, line: None,
        trace: TraceFile | None = None,
        coast: bool = True,
    ) -> None:
        self._script, self._listener, self._trace = shift.script, say, trace
        self.log: list[tuple[float, str]] = []
        self.rule_failure = ""
        self._resources, dispatch = ExitStack(), shift.dispatch
        if isinstance(dispatch, str):
            dispatch = self._resources.enter_context(kept_apart(dispatch, shift.settings))
        flawless = replace(shift.disturbances, seed=0) == Disturbances()
        self._coasts = coast and flawless and not shift.site.has_flight
        super().__init__(
            shift.site,
            shift.settings,
            policy=shift.policy,
            dispatch=dispatch,
            inventory=shift.script.inventory,
            disturbances=shift.disturbances,
        )
        self.record = RunRecord(
            self.site, self.settings, replace(shift.script, tasks=shift.script.tasks or [])
        )
        self._end = RunEnd(self.record, self.settings, attended=False)
        self._operator = Operator(shift.script.events)
        self._times = sorted([*shift.script.times(), *shift.disturbances.failure_times])
        self._coasting = Coasting(self) if self._coasts else None
        self._start_rail(None)
        self._forecast: object = None
        self._troubles: set[str] = set()
        self._script_ends = shift.script.times()[-1]
        self._places: list[list[float]] = []
        self._moved = 0.0  # When a crane last moved.
        # A crane that stands for longer waits for the other one, or for the script.
        clearing = (place.clears_after or 0.0 for place in shift.site.places.values())
        self._longest_wait = _LEAD_IN + max(clearing, default=0.0)

    @property
    def yard(self) -> Inventory | None:
        return self.dispatcher.inventory

    def play(self) -> RunRecord:
        """Run until every task is over, or nothing more can happen."""
        with self._resources:
            for _ in self.plans():
                pass
        return self.record

    def plans(self) -> Iterator[Snapshot]:
        """Play the run, and pause before each plan is made."""
        self._note_bodies()
        yield from self._start_up()
        while not self._end.reached:
            next_look = self._periods + _LOOK_EVERY
            while self.record.at_work and self._periods < next_look:
                if self._coasting:
                    self._coast(self._coasting)
                yield from self._play_period()
            self._look_round()
        for line in self._operator.loose_ends():
            self._say(line)

    def restart(self, node: str) -> None:
        super().restart(node)
        if node == "predictor":
            self._player = Player(self._script)

    def skip(self, periods: int) -> None:
        super().skip(periods)
        self._note_bodies()

    def _say(self, line: str) -> None:
        self.log.append((self.now, line))
        self._listener(self.now, line)

    def _run_nodes(self) -> Generator[Snapshot, None, Orders]:
        """Run each node once, as `step` does."""
        now, dispatcher = self.now, self.dispatcher
        self._run_safety()
        self._player.play(now, dispatcher.desk)
        dispatcher.step(now)
        if (work := dispatcher.replan(now)) and dispatcher.planner.snapshot:
            yield dispatcher.planner.snapshot
            dispatcher.adopt(now, work())
            self.rule_failure = self.rule_failure or str(dispatcher.planner.alarm or "")
        orders = dispatcher.orders(now)
        self._note_messages()
        if self._coasting:
            self._coasting.note(orders, min(self._player.next_time, self._operator.next_time))
        return orders

    def _start_up(self) -> Iterator[Snapshot]:
        """Let the nodes find each other while the clock only creeps."""
        ready_for = 0
        for _ in range(_MOST_CREEPS):
            self.now += CREEP
            self.rail.advance(self.now)
            orders = yield from self._run_nodes()
            ready_for = ready_for + 1 if orders.ready else 0
            if ready_for >= SETTLING_CREEPS:
                break
        self._send_orders(orders)
        self.skip(1)

    def _play_period(self) -> Iterator[Snapshot]:
        operator = self._operator
        if operator.advance(self.now):
            self._cut_power()
            yield from self._start_up()
            return
        for index in operator.unanswered[:_MOST_ASKED]:
            # A request falls between two periods, so the supervisor's time is that of the last.
            asked = self.now - self.settings.period
            answer = self.supervisors[0].operate(asked, operator.request(index))
            if line := operator.hear(index, answer):
                self._say(line)
        self._send_orders((yield from self._run_nodes()))
        self.skip(1)

    def _coast(self, coasting: Coasting) -> None:
        """Advance the cranes alone, up to the next period that needs the nodes."""
        began, period = self.now, self.settings.period
        while (spell := coasting.spell())[0]:
            periods = 1 if self._trace else spell[0]
            self.record.motion.add_steady(spell[1], period, periods)
            self.skip(periods)
        if self.now > began:
            self.dispatcher.left_out(self.now - period)
            for crane, status in self.statuses.items():
                if status.handling:
                    self._end.observe(crane, status._replace(stamp=self.now))

    def _safety_settings(self) -> Settings:
        return Patient(**asdict(self.settings)) if self._coasts else self.settings

    def _start_rail(self, bodies: Sequence[Body] | None) -> None:
        """Start the simulator. While it coasts, no crane may take that for a lost controller."""
        settings = replace(self.settings, timeout=math.inf) if self._coasts else self.settings
        self.rail = SimulatedRail(self.site, settings, self.rail.disturbances, self.now, bodies)

    def _cut_power(self) -> None:
        self._say(f"the power is cut for {OUTAGE:g} s")
        self.power_cut()
        for _ in range(round(OUTAGE / self.settings.period)):
            self.skip(1)
        self._operator.advance(self.now)
        # On ROS the simulator restarts too, and keeps only the bodies.
        self._start_rail([crane.body for crane in self.rail.cranes])
        self.power_on()

    def _note_bodies(self) -> None:
        if self._trace:
            self._trace.add(self.now, *self.rail.truth())

    def _note_messages(self) -> None:
        record, dispatcher = self.record, self.dispatcher
        for crane, state in enumerate(self.states):
            record.motion.add(crane, state.stamp, state.positions, state.velocities)
        record.motion.note_gap()
        record.now = self.states[0].stamp
        for crane, command in self.commands.items():
            if record.avoidances.needs(crane, command.action):
                record.avoidances.add(crane, command)
        for crane, status in self.statuses.items():
            if record.restrictions.needs(crane, status.restrictions.version, status.alarm):
                record.restrictions.add(crane, status)
        if (forecast := dispatcher.forecast) and forecast is not self._forecast:
            self._forecast = forecast
            record.plan(forecast.origin, forecast.plan.makespan, forecast.plan)
        outbox = dispatcher.take_outbox()
        record.follow(outbox.history)
        for remark in outbox.remarks:
            self._say(remark)

    def _look_round(self) -> None:
        for crane, status in self.statuses.items():
            self._end.observe(crane, status)
        troubles = self.record.restrictions.troubles()
        for line in troubles:
            if line not in self._troubles:
                self._say(line)
        self._troubles = set(troubles)
        if not self._trace:
            self._pass_over_lull()

    def _pass_over_lull(self) -> None:
        """Skip most of a long wait for the next thing to happen, such as a night or a long stop."""
        places = [crane.body.positions[:] for crane in self.rail.cranes]
        if places != self._places:
            self._places, self._moved = places, self.now
        at = bisect_left(self._times, self.now - _LEAD_IN)
        coming = self._times[at] if at < len(self._times) else math.inf
        dwell = min(crane.dwell_left for crane in self.rail.cranes)
        halted = any(status.halted for status in self.statuses.values())
        if dwell < math.inf and not halted and self.now - self._moved > self._longest_wait:
            coming = min(coming, self.now + dwell)
        elif not (self._end.standing and coming <= self._script_ends):
            return
        if self.now + _LONG_LULL < coming:
            self.skip(round((coming - _LEAD_IN - self.now) / self.settings.period))
