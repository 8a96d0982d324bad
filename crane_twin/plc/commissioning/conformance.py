"""Trying a PLC program against each row of the handshake's table, with brake commands alone."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import Enum
from functools import partial
from itertools import cycle, pairwise
from random import Random
from typing import NamedTuple

from crane_twin.control.settings import Settings
from crane_twin.plc.commissioning.brake_link import BrakeLink, InUseError
from crane_twin.plc.polling import Sample
from crane_twin.plc.signals import (
    HOIST_COMMAND,
    NO_SESSION,
    SPEEDS,
    TARGETS,
    WRAP,
    Raw,
    Result,
    is_later,
)

_SCAN_ALLOWANCE = 0.05  # s by which a watchdog may overrun: a PLC sees it only at its next scan
_STALE = 1.25  # Of the watchdog time: the age of a command that must be too late.
_PATIENCE = 4  # Timeouts for which a watchdog is waited for.
_TRIES = 3
_LOWEST_BIT, _HIGHEST_BIT = 1, 2**30  # Of the checksum.
_FURTHEST = WRAP // 2 - 1  # The greatest step that makes a sequence later.
_SHORT_WAIT = 10.0  # s that the heartbeat's wrap is waited for in any case


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "FAILED"
    NOT_TRIED = "not tried"


class Row(NamedTuple):
    rule: str
    verdict: Verdict
    detail: str = ""


class _BrokenRuleError(Exception):
    pass


class _NotTriedError(Exception):
    pass


class _Watchdog(NamedTuple):
    """Bounds in seconds. Polling sees neither the start nor the end exactly."""

    least: float
    most: float

    def __str__(self) -> str:
        return f"{self.least:.2f} to {self.most:.2f} s"


_BEYOND_BRAKES = (
    Row("Only a brake opens a session", Verdict.NOT_TRIED, "it takes a move"),
    Row("A value out of range is refused", Verdict.NOT_TRIED, "it takes a move"),
    Row("stop_echo, handling and loaded follow a stop", Verdict.NOT_TRIED, "it takes a pick"),
    Row("A restart closes the session", Verdict.NOT_TRIED, "it takes a restart"),
)
_IN_FLIGHT = Row("The hoist follows hoist_target", Verdict.NOT_TRIED, "it takes a move")


def check(link: BrakeLink, settings: Settings, *, wait_for_wrap: bool = False) -> Iterator[Row]:
    """Yield each rule's outcome as it is found. The link must be open. Raises `PlcError`."""
    trial = _Trial(link, settings)
    rules: dict[str, Callable[[], str | None]] = {
        "The heartbeat counts up": trial.heartbeat,
        "A brake opens a session, and is echoed": trial.opening,
        "Silence closes the session within timeout": trial.watchdog,
        "A command is judged only once": trial.judged_once,
        "Session 0 is ignored": trial.no_session,
        "A wrong checksum is ignored, with result 3": trial.wrong_checksum,
        "Each signal counts in the checksum": trial.each_signal,
        "A stale command is ignored, with result 4": trial.stale,
        "A later sequence is taken, across the wrap": trial.later_sequence,
        "A repeated or earlier sequence is ignored": trial.old_sequence,
        "Another session is ignored": trial.other_session,
        "The watchdog runs from heartbeat_echo": trial.watchdog_from_echo,
        "Ignored commands do not feed the watchdog": trial.watchdog_under_noise,
        "The watchdog runs across the heartbeat's wrap": partial(trial.wrap, wait_for_wrap),
    }
    if link.flies:
        rules["The hoist's signals are taken, and count in the checksum"] = trial.hoist_signals
    for rule, attempt in rules.items():
        try:
            yield Row(rule, Verdict.PASSED, attempt() or "")
        except _BrokenRuleError as error:
            yield Row(rule, Verdict.FAILED, str(error))
        except _NotTriedError as error:
            yield Row(rule, Verdict.NOT_TRIED, str(error))
    if zeros := ", ".join(link.zeros):
        yield Row(f"Other values than 0 are read in {zeros}", Verdict.NOT_TRIED, "it takes a move")
    yield from _BEYOND_BRAKES
    if link.flies:
        yield _IN_FLIGHT


class _Trial:
    """Each rule's method returns what it measured, if anything, or raises why it did not pass."""

    def __init__(self, link: BrakeLink, settings: Settings) -> None:
        self._link, self._settings, self._now = link, settings, link.timer.now
        self._ours, self._other = Random().sample(range(1, WRAP), 2)
        self._sequence = 0
        self._dated = link.samples[-1]  # Its heartbeat dates the command in force.
        self._opens = False
        self._watchdog: _Watchdog | None = None
        # Time enough for a command to be judged, and for the verdict to be read.
        self._settling = 0.1 + 2 * (link.budget.exchange_time + (link.budget.update_time or 0.0))

    def heartbeat(self) -> None:
        for earlier, later in pairwise(int(each.raw["heartbeat"]) for each in self._link.samples):
            if later != earlier and not is_later(later, earlier):
                raise _BrokenRuleError(f"it went from {earlier} to {later}")

    def opening(self) -> None:
        self._accepted()
        self._opens = True

    def watchdog(self) -> str:
        timeout = self._settings.timeout
        self._watchdog = found = self._time_watchdog(timeout)
        if found.least > timeout + _SCAN_ALLOWANCE:
            raise _BrokenRuleError(f"it took {found}, and timeout is {timeout:g} s")
        needed = self._link.budget.least_watchdog(self._settings.period)
        if (found.least + found.most) / 2 < needed:
            raise _BrokenRuleError(
                f"it took only {found}, and this connection needs {needed:.2f} s"
            )
        if (result := self._link.read()["result"]) not in (Result.WATCHDOG, Result.LATE):
            raise _BrokenRuleError(f"result is {result}, not 2")
        remark = (
            f", which is less than timeout, {timeout:g} s" if found.most < 0.9 * timeout else ""
        )
        return f"it took {found}{remark}"

    def judged_once(self) -> None:
        """The command that the watchdog has ended is still in the PLC's memory."""
        self._need_watchdog()
        if self._link.wait_until(lambda raw: raw["result"] == Result.LATE, self._settling):
            raise _BrokenRuleError("result is 4 after the watchdog, not 2: it was judged again")

    def no_session(self) -> None:
        self._ignored("a command of session 0", session=NO_SESSION, linked=False)
        self._ignored("a command of session 0", session=NO_SESSION)

    def wrong_checksum(self) -> None:
        for linked, bit in (False, _LOWEST_BIT), (True, _HIGHEST_BIT):
            self._ignored("a wrong checksum", Result.TORN, spoil=bit, linked=linked)

    def each_signal(self) -> None:
        for name in "stop", *TARGETS, *SPEEDS, "height", "dwell":
            self._ignored(f"a command with a changed {name}", Result.TORN, spoil=name)

    def hoist_signals(self) -> None:
        self._need_session()
        self._accepted(with_hoist=True)
        for name in HOIST_COMMAND:
            what = f"a command with a changed {name}"
            self._ignored(what, Result.TORN, spoil=name, with_hoist=True)

    def stale(self) -> None:
        age = _STALE * max(self._settings.timeout, self._watchdog.most if self._watchdog else 0.0)
        for linked in False, True:
            old = self._sample_aged(age).raw["heartbeat"]
            self._ignored(f"a command {age:.1f} s old", Result.LATE, heartbeat=old, linked=linked)
        ahead = self._link.status["heartbeat"] + WRAP // 8
        self._ignored("a heartbeat_echo from the future", Result.LATE, heartbeat=ahead)

    def later_sequence(self) -> None:
        self._need_session()
        self._accepted()
        for _ in range(3):
            self._accepted(step=_FURTHEST)

    def old_sequence(self) -> None:
        self._ignored("the sequence before", step=-1)
        self._ignored("a sequence half the range ahead", step=_FURTHEST + 1)
        self._ignored("the same sequence again", step=0)

    def other_session(self) -> None:
        self._ignored("a command of another session", session=self._other)

    def watchdog_from_echo(self) -> None:
        """A timer that starts when a command arrives would let a delayed one run on too long."""
        usual = self._need_watchdog()
        age = usual.least / 2 - self._settling
        if age <= 0:
            raise _NotTriedError("this connection is too slow to tell")
        found = self._time_watchdog(usual.most, age=age)
        if found.least > usual.most + _SCAN_ALLOWANCE:
            raise _BrokenRuleError(f"a delayed command stayed in force until it was {found} old")

    def watchdog_under_noise(self) -> None:
        """None of these commands can open a session, even once the watchdog has run out."""
        usual, link = self._need_watchdog(), self._link
        old = self._sample_aged(_STALE * usual.most).raw["heartbeat"]
        kinds = cycle(range(4))

        def noise() -> None:
            kind, self._sequence = next(kinds), self._sequence + 1
            if kind == 0:
                link.brake(self._ours, self._sequence, link.status["heartbeat"], _LOWEST_BIT)
            elif kind == 1:
                link.brake(self._ours, int(link.status["sequence_echo"]), old)
            else:
                link.brake(self._ours if kind == 2 else self._other, self._sequence, old)

        found = self._time_watchdog(usual.most, meanwhile=noise)
        if found.least > usual.most + _SCAN_ALLOWANCE:
            raise _BrokenRuleError(f"with them it took {found}")

    def wrap(self, wait: bool) -> None:
        """Just after the wrap, send a command that is dated just before it."""
        usual, link = self._need_watchdog(), self._link
        due = self._time_to_wrap()
        if due > _SHORT_WAIT and not wait:
            raise _NotTriedError(f"that is {due:.0f} s away; --wait-for-wrap waits for it")

        def wrapped(raw: Raw) -> bool:
            return raw["heartbeat"] % WRAP < link.samples[-2].raw["heartbeat"] % WRAP

        if not link.wait_until(wrapped, 2 * due + _SHORT_WAIT):
            raise _BrokenRuleError("the heartbeat did not wrap when it was due to")
        try:
            found = self._time_watchdog_once(link.samples[-2], None)
        finally:
            self._accepted()  # A PLC with this bug would else keep the session open for ever.
        if found.least > _STALE * usual.most:
            raise _BrokenRuleError(f"it took {found}")

    def _time_to_wrap(self) -> float:
        samples = self._link.samples
        beats = [int(each.raw["heartbeat"]) % WRAP for each in samples]
        counted = sum((later - earlier) % WRAP for earlier, later in pairwise(beats))
        return (WRAP - beats[-1]) * (samples[-1].asked - samples[0].asked) / counted

    def _need_session(self) -> None:
        if not self._opens:
            raise _NotTriedError("no session opens")

    def _need_watchdog(self) -> _Watchdog:
        self._need_session()
        if self._watchdog is None:
            raise _NotTriedError("no watchdog closes the session")
        return self._watchdog

    def _sample_aged(self, age: float) -> Sample:
        """Return the latest sample that is at least so old. Wait for one, if need be."""
        samples = self._link.samples
        self._link.wait_until(lambda _: self._now() - samples[0].answered >= age, age + 1)
        return next(each for each in reversed(samples) if self._now() - each.answered >= age)

    def _accepted(
        self, step: int = 1, dated: Sample | None = None, *, with_hoist: bool = False
    ) -> None:
        """Put a brake in force, whatever earlier rules have left behind."""
        link = self._link
        status = link.read()
        session = int(status["session_echo"]) or self._ours
        if session not in (self._ours, self._other):
            raise InUseError("a bridge has opened a session")
        self._ours, self._other = session, self._ours + self._other - session
        self._dated = dated or link.samples[-1]
        self._sequence = sequence = (int(status["sequence_echo"]) + step) % WRAP
        link.brake(session, sequence, self._dated.raw["heartbeat"], with_hoist=with_hoist)
        wanted = {"session_echo": session, "sequence_echo": sequence, "result": Result.ACCEPTED}
        if not link.wait_until(lambda raw: wanted.items() <= raw.items(), self._settings.timeout):
            wrong = (
                f"{name} is {link.status[name]}, not {value:d}"
                for name, value in wanted.items()
                if link.status[name] != value
            )
            raise _BrokenRuleError(f"after a sound brake, {'; '.join(wrong)}{_hint(link.status)}")

    def _ignored(
        self,
        what: str,
        result: Result | None = None,
        *,
        linked: bool = True,
        session: int | None = None,
        step: int = 1,
        heartbeat: float | None = None,
        spoil: int | str = 0,
        with_hoist: bool = False,
    ) -> None:
        """Send a command with one flaw. It must change no echo, and set `result` if one is given.

        A failure proves nothing if the watchdog may have run out first. It is then sent again.
        """
        self._need_session()
        link = self._link
        if not linked and self._watchdog is None:
            return
        for _ in range(_TRIES):
            before, first = self._prepare(linked, mark=step == 0), len(link.samples)
            link.brake(
                self._ours if session is None else session,
                int(before["sequence_echo"]) + step,
                before["heartbeat"] if heartbeat is None else heartbeat,
                spoil,
                with_hoist=with_hoist,
            )
            if link.wait_until(partial(_taken, before), self._settling):
                failure = f"{what} was taken"
            elif result is None or any(s.raw["result"] == result for s in link.samples[first:]):
                return
            else:
                failure = f"after {what}, result is {link.status['result']}, not {result:d}"
            if not (linked and self._may_have_lapsed()):
                raise _BrokenRuleError(failure)
        raise _BrokenRuleError(
            f"{failure}, or else the watchdog is too short for this connection to tell; "
            "try again with the timeout that the probe gives"
        )

    def _prepare(self, linked: bool, mark: bool) -> Raw:
        """Bring the PLC into a state, and return its status there.

        A repeat that is taken changes no echo. So `mark` first turns `result` away from 1.
        """
        link = self._link
        if not linked:
            link.wait_until(_idle, _PATIENCE * self._settings.timeout)
            return link.read()
        self._accepted()
        if mark:
            link.brake(self._ours, self._sequence + 1, link.status["heartbeat"], _LOWEST_BIT)
            if not link.wait_until(lambda raw: raw["result"] == Result.TORN, self._settling):
                raise _NotTriedError(
                    "a repeat can be seen only once a wrong checksum gives result 3"
                )
        return link.status

    def _may_have_lapsed(self) -> bool:
        watchdog = self._watchdog
        return watchdog is not None and self._now() - self._dated.asked >= watchdog.least

    def _time_watchdog(
        self, expected: float, age: float = 0.0, meanwhile: Callable[[], None] | None = None
    ) -> _Watchdog:
        """Return the age at which a command ends. A long one is timed twice: a scan may be late."""
        self._need_session()

        def once() -> _Watchdog:
            return self._time_watchdog_once(self._sample_aged(age) if age else None, meanwhile)

        found = once()
        if found.least > expected + _SCAN_ALLOWANCE:
            found = min(found, once())
        return found

    def _time_watchdog_once(
        self, dated: Sample | None, meanwhile: Callable[[], None] | None
    ) -> _Watchdog:
        link, patience = self._link, _PATIENCE * self._settings.timeout
        self._accepted(dated=dated)
        deadline = self._now() + patience
        while not link.wait_until(_idle, self._settling if meanwhile else patience):
            if self._now() > deadline:
                raise _BrokenRuleError(f"the session is still open after {patience:g} s")
            if meanwhile:
                meanwhile()
        # A heartbeat was counted after the last sample that showed another one was asked for.
        earlier, closed = link.samples[:-2], link.samples[-1]  # Between them is the last open one.
        until_dated = [each for each in link.samples if each.asked <= self._dated.asked]
        return _Watchdog(
            least=max(_before_last_beat(earlier).asked - self._dated.answered, 0.0),
            most=closed.answered - _before_last_beat(until_dated).asked,
        )


def _idle(raw: Raw) -> bool:
    return raw["session_echo"] == NO_SESSION


def _taken(before: Raw, raw: Raw) -> bool:
    """Tell whether the PLC shows that it has taken a command since an earlier status."""
    return (
        raw["session_echo"] not in (NO_SESSION, before["session_echo"])
        or raw["sequence_echo"] != before["sequence_echo"]
        or (raw["result"] == Result.ACCEPTED and before["result"] != Result.ACCEPTED)
    )


def _before_last_beat(samples: list[Sample]) -> Sample:
    beat = samples[-1].raw["heartbeat"]
    return next((each for each in reversed(samples) if each.raw["heartbeat"] != beat), samples[0])


def _hint(status: Raw) -> str:
    hints: dict[float, str] = {
        Result.TORN: "; check the checksum, and each command signal's address and type",
        Result.LATE: "; check the watchdog time, and how a command's age is worked out",
    }
    return hints.get(status["result"], "")
