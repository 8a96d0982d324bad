"""The one watch on progress: it says why a crane that has work gets nowhere."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from crane_twin.control.dispatch.orders import Instruction
from crane_twin.control.messages import CraneStatus, Order
from crane_twin.control.settings import Settings
from crane_twin.model.site import Site


class ProgressWatch:
    """Judges from statuses and orders alone, so it needs no list of what can go wrong.

    `alarms` has words to follow each crane's name. One stands unchanged until the crane gets on.
    A halt is no stall: whoever halts a crane gives the reason.
    """

    def __init__(self, site: Site, settings: Settings) -> None:
        self._site, self._settings = site, settings
        self._last: dict[int, CraneStatus] = {}  # The status with which each crane last got on.
        self._stops = [0, 0]
        self.alarms = ["", ""]
        self.gridlocked = False

    def step(
        self, statuses: Mapping[int, CraneStatus], instructions: Sequence[Instruction]
    ) -> None:
        still = [self._still(c, statuses.get(c), instructions[c]) for c in (0, 1)]
        patience = self._settings.stall_time
        self.gridlocked &= min(still) > 0
        for crane in (0, 1):
            other_waits = still[1 - crane] > patience and bool(instructions[1 - crane].order.task)
            if still[crane] == 0 or (self.alarms[crane].startswith("and ") and not self.gridlocked):
                self.alarms[crane] = ""
            order = instructions[crane].order
            if still[crane] > patience and (order.task or other_waits) and not self.alarms[crane]:
                self.alarms[crane] = self._own_fault(crane, statuses[crane], order, still[crane])
        if min(still) > patience and not any(self.alarms):
            self._look_for_gridlock(statuses, [instruction.order for instruction in instructions])

    def _still(self, crane: int, status: CraneStatus | None, told: Instruction) -> float:
        """Return for how long a crane that is free to move has not."""
        last = self._last.pop(crane, None)
        if status is None or status.halted or (told.until < math.inf and self._is_there(status)):
            return 0.0
        step = self._settings.allowance
        if (
            last is None
            or abs(status.gantry - last.gantry) > step
            or abs(status.trolley - last.trolley) > step
            or abs(status.hoist - last.hoist) > step
            or abs(status.target - last.target) > step
            or (status.handling, status.loaded) != (last.handling, last.loaded)
            or told.order.stop != self._stops[crane]
            or status.stamp < last.stamp
        ):
            last, self._stops[crane] = status, told.order.stop
        self._last[crane] = last
        return status.stamp - last.stamp

    def _is_there(self, status: CraneStatus) -> bool:
        return abs(status.gantry - status.target) <= self._settings.allowance

    def _own_fault(self, crane: int, status: CraneStatus, order: Order, still: float) -> str:
        """Return what a crane fails to do, or nothing if it only waits."""
        settings, settling = self._settings, self._site.cranes[crane].settling_time
        what = f"the {order.kind} of task {order.task}" if order.task else "making way"
        if status.handling:
            if still <= settings.stall_time + 2 * order.dwell + settling:
                return ""
            return f"gets nowhere with {what}: it began, and should have taken {order.dwell:g} s"
        for axis, position, target, speed in (
            ("gantry", status.gantry, status.target, status.gantry_velocity),
            ("trolley", status.trolley, order.trolley, status.trolley_velocity),
        ):
            if (miss := abs(position - target)) > settings.position_tolerance:
                return (
                    f"gets nowhere with {what}: its {axis} stands {miss:.3f} m from where it was "
                    f"sent, and position_tolerance is {settings.position_tolerance:g} m"
                )
            if abs(speed) > settings.speed_tolerance:
                return (
                    f"gets nowhere with {what}: its {axis} reports {abs(speed):.3f} m/s while it "
                    f"stands, and speed_tolerance is {settings.speed_tolerance:g} m/s"
                )
        at_its_place = abs(status.target - order.gantry) <= settings.position_tolerance
        if order.stop and at_its_place and still > settings.stall_time + settling:
            return f"gets nowhere with {what}: it stands over the place, and does not begin"
        return ""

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
        self.alarms = [f"and {names[1 - crane]} wait for each other: {waits}" for crane in (0, 1)]
