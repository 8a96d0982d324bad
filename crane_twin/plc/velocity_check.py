"""Whether an axis's velocity signal agrees with the change of its position."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from crane_twin.control.settings import Settings

_HISTORY = 10.0  # s
_SCALE_TOLERANCE = 0.1  # The share by which a sound velocity signal may be off.
# A move proves a signal right once it is this many times what the sensors and delays may hide.
_PROOF = 4


class _Mark(NamedTuple):
    time: float
    read_time: float  # How long the reading took.
    position: float
    velocity: float
    reckoned: float  # Where the velocities alone put the axis, counted from the first mark.
    hidden: float  # How far `reckoned` may be off, for what happened between readings.


class _Stretch(NamedTuple):
    """The travel between two marks, by each signal, and by how much the two may differ."""

    moved: float
    reckoned: float
    slack: float

    @property
    def agrees(self) -> bool:
        return abs(self.moved - self.reckoned) <= self.slack


class VelocityCheck:
    """Compares each reading with all those of the last seconds.

    One late or noisy reading proves nothing, so most of them must disagree, twice in a row.
    `distrust` then stays until the two signals have agreed over a real move.
    """

    def __init__(self, axis: str, acceleration: float, settings: Settings) -> None:
        self._axis, self._acceleration, self._settings = axis, acceleration, settings
        self._marks: deque[_Mark] = deque()
        self._suspect = False
        self.distrust = ""

    def forget(self) -> None:
        """Compare with no earlier reading, as after a jump. Any distrust stays."""
        self._marks.clear()
        self._suspect = False

    def take(self, asked: float, answered: float, position: float, velocity: float) -> None:
        """Take in values that are new since the last reading."""
        marks = self._marks
        if marks and not 0 < asked - marks[-1].time <= self._settings.timeout:
            self.forget()
        reckoned = hidden = 0.0
        if marks:
            last, span = marks[-1], asked - marks[-1].time
            reckoned = last.reckoned + (last.velocity + velocity) / 2 * span
            hidden = last.hidden + self._acceleration * span**2 / 4
        mark = _Mark(
            time=asked,
            read_time=answered - asked,
            position=position,
            velocity=velocity,
            reckoned=reckoned,
            hidden=hidden,
        )
        self._judge([self._stretch(earlier, mark) for earlier in marks])
        marks.append(mark)
        while asked - marks[0].time > _HISTORY:
            marks.popleft()

    def _stretch(self, start: _Mark, end: _Mark) -> _Stretch:
        settings = self._settings
        moved, reckoned = end.position - start.position, end.reckoned - start.reckoned
        # Either signal may be two periods old when it is read.
        age = 2 * settings.period + max(start.read_time, end.read_time)
        speeds = start.velocity, end.velocity, 0.0
        delays = (max(speeds) - min(speeds)) * age + self._acceleration * age**2 / 2
        sensors = (
            2 * settings.position_tolerance
            + settings.speed_tolerance * (end.time - start.time)
            + _SCALE_TOLERANCE * abs(moved)
        )
        slack = delays + sensors + end.hidden - start.hidden
        return _Stretch(moved=moved, reckoned=reckoned, slack=slack)

    def _judge(self, stretches: list[_Stretch]) -> None:
        against = [stretch for stretch in stretches if not stretch.agrees]
        was_suspect, self._suspect = self._suspect, 2 * len(against) > len(stretches)
        if was_suspect and self._suspect:
            self.distrust = self.distrust or self._describe(against[0])
        elif (
            self.distrust
            and not against
            and any(abs(s.moved) > _PROOF * s.slack for s in stretches)
        ):
            self.distrust = ""

    def _describe(self, stretch: _Stretch) -> str:
        advice = "the scale of both"
        if abs(stretch.moved) <= 2 * self._settings.position_tolerance:
            advice = "both sensors"
        elif stretch.moved * stretch.reckoned < 0:
            advice = "the direction of both"
        return (
            f"{self._axis}_velocity disagrees with {self._axis}_position, and is not trusted: it "
            f"adds up to {stretch.reckoned:+.2f} m over a move of {stretch.moved:+.2f} m; "
            f"check {advice}"
        )
