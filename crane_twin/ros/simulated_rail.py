"""The simulated world of a node: its cranes, its clock, and the events that befall it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from crane_twin.files.events import OUTAGE
from crane_twin.monitoring.trace import TraceFile
from crane_twin.ros.bringup.processes import POWER_CUT
from crane_twin.ros.lockstep import Lockstep
from crane_twin.ros.node import TwinNode
from crane_twin.ros.operator_link import OperatorLink
from crane_twin.ros.script import script_of
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.operator import Operator
from crane_twin.simulation.rail import START_UP, SimulatedRail, time_of_period
from crane_twin.simulation.state_file import SavedState, StateFile


class SimulatedWorld:
    """Set up from a node's parameters, and from the state that was last saved.

    The node's `step(time)` calls `advance`, reports the cranes' states, and returns their stamp.
    It tells `lockstep` when each of the `parties` has answered.
    """

    def __init__(
        self, node: TwinNode, parties: Iterable[str], step: Callable[[float], float]
    ) -> None:
        self._node, self._period = node, node.settings.period
        disturb = node.parameter("disturb", "", "Disturbances, such as slow=0.3,noise=0.01,seed=7")
        journal = node.parameter("journal", "", "The journal, beside which the cranes are kept")
        trace = node.parameter("trace", "", "A CSV file to write, with a row for each period")
        script, self._origin = script_of(node, simulated=True)
        self._file = StateFile(Path(journal), node.site) if journal else None
        time, bodies = self._file.load() if self._file else SavedState()
        self.rail = SimulatedRail(
            node.site, node.settings, Disturbances.parse(disturb), time, bodies
        )
        restarted = time > self._origin + START_UP
        self._trace = TraceFile(Path(trace), node.site, go_on=restarted) if trace else None
        if self._trace and not restarted:
            self._trace.add(0.0, *self.rail.truth())
        unanswered = self._file.unanswered if self._file else ()
        self._operator = Operator(script.events, self._origin, time, unanswered)
        self._prepared = time
        self.lockstep = Lockstep(
            node,
            parties,
            step,
            start=time,
            moving=any(any(crane.body.velocities) for crane in self.rail.cranes),
            busy_until=self._origin + script.times()[-1],
            connected=lambda: self._link.connected,
            prepare=self._prepare,
        )
        self._link = OperatorLink(node, self._operator, self.lockstep.poll)

    def advance(self, time: float) -> None:
        """Move the cranes on to a later time, and record them."""
        creeping = time - self.rail.time < START_UP
        self.rail.advance(time)
        self._save()
        if self._trace and not creeping:
            self._trace.add(time - self._origin, *self.rail.truth())

    def _save(self) -> None:
        if self._file:
            self._file.unanswered = self._operator.unanswered
            self._file.save(self.rail.time, [crane.body for crane in self.rail.cranes])

    def _prepare(self, time: float) -> bool:
        """Act out the events that are due by a period's time. Tell whether it may then begin."""
        if time > self._prepared:
            self._prepared = time
            if self._operator.advance(time):
                self._cut_power(time)
            else:
                self._link.begin_round()
        return self._node.exit_status is None and self._link.round_is_over()

    def _cut_power(self, time: float) -> None:
        """Let the outage pass, and end the node so that all the others are restarted with it."""
        self.advance(time)
        for crane in self.rail.cranes:
            crane.restart()
        first = round(time / self._period)
        for period in range(first + 1, first + round(OUTAGE / self._period) + 1):
            self.advance(time_of_period(period, self._period))
        self._operator.advance(self.rail.time)
        self._save()
        self._node.exit_status = POWER_CUT
