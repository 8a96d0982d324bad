"""The one watch on progress: it says why a crane that has work gets nowhere."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from crane_twin.control.dispatch.execution.orders import Instruction
from crane_twin.control.messages import CraneStatus, Order
from crane_twin.control.settings import Settings
from crane_twin.model.reasons.orders import Alarm, Wait
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Site


class _Run:
    """One axis on its way to one target.

    It gets on by coming nearer than before, or by covering new ground, as it does while it brakes
    to turn round. A drive that hunts to and fro soon does neither.
    """

    def __init__(self, position: float, target: float) -> None:
        self.target, self._low, self._high = target, position, position
        self._nearest = abs(position - target)

    def gets_on(self, position: float, step: float) -> bool:
        way = abs(position - self.target)
        if self._low - step <= position <= self._high + step and way >= self._nearest - step:
            return False
        self._low, self._high = min(self._low, position), max(self._high, position)
        self._nearest = way
        return True


@dataclass
class _Effort:
    """What a crane has done toward its present order, and when it last got on."""

    phase: tuple[bool, int, bool, bool]
    gantry: _Run
    trolley: _Run
    hoist: float
    got_on: float


class ProgressWatch:
    """Judges from statuses and orders alone, so it needs no list of what can go wrong.

    One of the `alarms` stands unchanged until the crane gets on.
    A halt is no stall: whoever halts a crane gives the reason.
    """

    def __init__(self, site: Site, settings: Settings) -> None:
        self._site, self._settings = site, settings
        self._efforts: dict[int, _Effort] = {}
        self.alarms: list[Reason | None] = [None, None]
        self.gridlocked = False

    def step(
        self,
        statuses: Mapping[int, CraneStatus],
        instructions: Sequence[Instruction],
        awaits_plan: bool = False,
    ) -> None:
        """No crane is given a move while it `awaits_plan`, so standing is then no gridlock."""
        still = [self._still(c, statuses.get(c), instructions[c]) for c in (0, 1)]
        patience = self._settings.stall_time
        was_gridlocked, self.gridlocked = self.gridlocked, self.gridlocked and min(still) > 0
        for crane in (0, 1):
            other_waits = still[1 - crane] > patience and bool(instructions[1 - crane].order.task)
            if still[crane] == 0 or (was_gridlocked and not self.gridlocked):
                self.alarms[crane] = None
            order = instructions[crane].order
            if still[crane] > patience and (order.task or other_waits) and not self.alarms[crane]:
                self.alarms[crane] = self._own_fault(crane, statuses[crane], order, still[crane])
        if min(still) > patience and not (awaits_plan or any(self.alarms)):
            self._look_for_gridlock(statuses, [instruction.order for instruction in instructions])

    def _still(self, crane: int, status: CraneStatus | None, told: Instruction) -> float:
        """Return for how long a crane that is free to move has not got on."""
        effort, order, step = self._efforts.pop(crane, None), told.order, self._settings.allowance
        if status is None or status.halted or (told.until < math.inf and self._is_there(status)):
            return 0.0
        phase = bool(order.task), order.stop, status.handling, status.loaded
        if (
            effort is None
            or effort.phase != phase
            or status.stamp < effort.got_on
            or abs(status.target - effort.gantry.target) > step
            or abs(order.trolley - effort.trolley.target) > step
        ):
            effort = _Effort(
                phase=phase,
                gantry=_Run(status.gantry, status.target),
                trolley=_Run(status.trolley, order.trolley),
                hoist=status.hoist,
                got_on=status.stamp,
            )
        axes = (
            effort.gantry.gets_on(status.gantry, step),
            effort.trolley.gets_on(status.trolley, step),
        )
        if any(axes) or abs(status.hoist - effort.hoist) > step:
            effort.hoist, effort.got_on = status.hoist, status.stamp
        self._efforts[crane] = effort
        return status.stamp - effort.got_on

    def _is_there(self, status: CraneStatus) -> bool:
        return abs(status.gantry - status.target) <= self._settings.allowance

    def _own_fault(
        self, crane: int, status: CraneStatus, order: Order, still: float
    ) -> Reason | None:
        """Return what a crane fails to do, or nothing if it only waits."""
        settings, settling = self._settings, self._site.cranes[crane].settling_time
        work = f"the {order.kind} of task {order.task}" if order.task else "making way"
        if status.handling:
            if still <= settings.stall_time + 2 * order.dwell + settling:
                return None
            return Alarm.STOP_OVERDUE(work=work, seconds=order.dwell)
        if order.code == Wait.NO_WAY.name.lower():
            return Alarm.NO_WAY(work=work, cause=order.reason)
        # On its way round an obstacle, a crane may have to wait with its trolley to one side.
        lanes = order.trolley, *(step.trolley for step in order.steps)
        lane = min(lanes, key=lambda y: abs(y - status.trolley))
        for axis, position, target, speed in (
            ("gantry", status.gantry, status.target, status.gantry_velocity),
            ("trolley", status.trolley, lane, status.trolley_velocity),
        ):
            if (miss := abs(position - target)) > settings.position_tolerance:
                tolerance = settings.position_tolerance
                return Alarm.OFF_TARGET(work=work, axis=axis, metres=miss, tolerance=tolerance)
            if abs(speed) > settings.speed_tolerance:
                tolerance = settings.speed_tolerance
                return Alarm.NOT_AT_REST(
                    work=work, axis=axis, speed=abs(speed), tolerance=tolerance
                )
        at_its_place = abs(status.target - order.gantry) <= settings.position_tolerance
        if order.stop and at_its_place and still > settings.stall_time + settling:
            return Alarm.NOT_BEGUN(work=work)
        return None

    def _look_for_gridlock(self, statuses: Mapping[int, CraneStatus], orders: list[Order]) -> None:
        tolerance = self._settings.position_tolerance
        for crane, order in enumerate(orders):
            status = statuses[crane]
            if status.handling or (order.stop and abs(status.target - order.gantry) <= tolerance):
                return
        if not any(order.task for order in orders):
            return
        self.gridlocked = True
        names = [crane.name for crane in self._site.cranes]
        waits = "; ".join(
            f"{names[crane]}{f', with task {order.task},' if order.task else ''} "
            f"{statuses[crane].activity}"
            for crane, order in enumerate(orders)
        )
        self.alarms = [Alarm.GRIDLOCK(other=names[1 - crane], waits=waits) for crane in (0, 1)]
