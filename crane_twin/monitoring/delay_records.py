"""What held the cranes up in a run: each other, restrictions and alarms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from crane_twin.control.messages import Action, AvoidanceCommand, CraneStatus, Restrictions
from crane_twin.control.safety.motion_watch import FAULTY_AXIS, GANTRY
from crane_twin.control.settings import Settings
from crane_twin.model.activity import RestrictionKind, RestrictionSpan
from crane_twin.model.plan import Avoidance
from crane_twin.model.site import Site

_Subject = tuple[RestrictionKind, str]


class _Detail(NamedTuple):
    """What a span says of its subject. A new reason alone does not begin a new span."""

    stretch: tuple[float, float] | None = None
    reason: str = ""
    closing: bool = False


@dataclass
class _Yielding:
    """An avoidance under way. A retreat is not `clear` until the crane has stopped backing off."""

    start: float
    clear: float | None
    position: float
    task: str
    planned: bool


class AvoidanceRecord:
    """Reads the waits and retreats that were executed off the supervisor's commands."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self._names, self._settings = [crane.name for crane in site.cranes], settings
        self._under_way: dict[int, _Yielding] = {}
        self._ended: list[tuple[int, _Yielding, float]] = []

    def needs(self, crane: int, action: int) -> bool:
        """Tell whether a command could change the record. Most do not, and need not be added."""
        return action != Action.PROCEED or crane in self._under_way

    def add(self, crane: int, command: AvoidanceCommand) -> None:
        current, order, now = self._under_way.get(crane), command.order, command.stamp
        # A withdrawn crane backs off to park, and not for the other.
        at_work = order.task or all(
            item.crane != crane for item in command.restrictions.withdrawals
        )
        retreats = command.action is Action.EVADE and at_work
        limited = abs(command.limit - order.gantry) > self._settings.position_tolerance
        waits = command.action is Action.WAIT and order.task and (order.yielding or limited)
        if current and current.clear is None:
            if retreats:
                current.position = command.limit
                return
            current.clear = now
        if current and not waits:
            self._ended.append((crane, self._under_way.pop(crane), now))
        if crane not in self._under_way and (waits or retreats):
            self._under_way[crane] = _Yielding(
                start=now,
                clear=now if waits else None,
                position=command.limit,
                task=order.task,
                planned=order.yielding,
            )

    def avoidances(self, now: float, origin: float) -> list[Avoidance]:
        """Return each that lasted more than a control period, in order, with no `other_task`."""
        all_of_them = [
            *self._ended,
            *((crane, item, now) for crane, item in self._under_way.items()),
        ]
        return [
            Avoidance(
                crane=self._names[crane],
                other=self._names[1 - crane],
                kind="wait" if item.clear == item.start else "retreat",
                start=item.start - origin,
                clear=(end if item.clear is None else item.clear) - origin,
                end=end - origin,
                position=item.position,
                task=item.task,
                other_task="",
                reason="that has right of way" if item.planned else "the rail is not clear yet",
            )
            for crane, item, end in sorted(all_of_them, key=lambda entry: entry[1].start)
            if end - item.start > 1.5 * self._settings.period
        ]


class RestrictionRecord:
    """Reads holds, closures, withdrawals and alarms off the cranes' statuses."""

    def __init__(self, site: Site) -> None:
        self._names = [crane.name for crane in site.cranes]
        self.restrictions = Restrictions()
        self.alarms = ["", ""]
        self.problems = ["", ""]  # Why each crane's state cannot be trusted, when last looked at.
        self.gap_is_known = True  # No gantry's position has failed.
        self._in_force: dict[_Subject, tuple[float, _Detail]] = {}
        self._ended: list[RestrictionSpan] = []

    def needs(self, crane: int, version: int, alarm: str) -> bool:
        """Tell whether a status changes the record. Most do not, and need not be added."""
        return version > self.restrictions.version or alarm != self.alarms[crane]

    def add(self, crane: int, status: CraneStatus) -> None:
        self.alarms[crane] = status.alarm
        if status.restrictions.version > self.restrictions.version:
            self.restrictions = status.restrictions
            if any(FAULTY_AXIS.get(cause.code) == GANTRY for cause in self.restrictions.causes):
                self.gap_is_known = False
        present = self._present()
        for subject, (_, detail) in list(self._in_force.items()):
            if subject not in present or present[subject]._replace(reason=detail.reason) != detail:
                self._ended.append(self._span(subject, status.stamp))
                del self._in_force[subject]
        for subject, detail in present.items():
            self._in_force.setdefault(subject, (status.stamp, detail))

    def troubles(self) -> list[str]:
        """Return a sentence for each thing that now keeps a crane from its work."""
        hold = self.restrictions.hold
        causes = zip(self._names * 2, [*self.alarms, *self.problems], strict=True)
        named = [f"{name} {cause}" for name, cause in causes if cause]
        return [f"both cranes are held: {hold}", *named] if hold else named

    def spans(self, now: float, origin: float) -> list[RestrictionSpan]:
        spans = [*self._ended, *(self._span(subject, now) for subject in self._in_force)]
        return [
            replace(span, start=span.start - origin, end=span.end - origin)
            for span in sorted(spans, key=lambda span: span.start)
        ]

    def _present(self) -> dict[_Subject, _Detail]:
        restrictions = self.restrictions
        present: dict[_Subject, _Detail] = {}
        if restrictions.hold:
            present["hold", ""] = _Detail(reason=restrictions.hold)
        for closure in restrictions.closures:
            closing = closure.name in restrictions.closing
            present["closure", closure.name] = _Detail((closure.low, closure.high), closing=closing)
        for item in restrictions.withdrawals:
            stretch = (item.low, item.high) if item.confined else None
            present["withdrawal", self._names[item.crane]] = _Detail(stretch)
        for name, alarm in zip(self._names, self.alarms, strict=True):
            if alarm:
                present["alarm", name] = _Detail(reason=alarm)
        return present

    def _span(self, subject: _Subject, end: float) -> RestrictionSpan:
        (kind, name), (start, detail) = subject, self._in_force[subject]
        return RestrictionSpan(kind=kind, subject=name, start=start, end=end, **detail._asdict())
