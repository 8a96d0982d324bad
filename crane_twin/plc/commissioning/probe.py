"""Reading every tag, naming the likely cause of a wrong value, and timing polls. No writes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from crane_twin.control.settings import Settings
from crane_twin.model.site import Site
from crane_twin.plc.commissioning.timing import Budget, Timer, measure
from crane_twin.plc.connection import PlcError, RefusedError, driver_for
from crane_twin.plc.polling import Poller, used_signals
from crane_twin.plc.readiness import command_problems, oddities
from crane_twin.plc.readings import objection
from crane_twin.plc.signals import COMMAND, FLIGHT, STATUS, UNITS, WRITTEN
from crane_twin.plc.tag_map import CraneMap
from crane_twin.plc.tags import Cell, Tag

_UNITS_BY_SCALE = {0.001: "millimetres", 0.01: "centimetres"}
# A heartbeat behind a slow gateway may stand for longer than `timeout`, and still be measured.
_HEARTBEAT_PATIENCE = 3


class Finding(NamedTuple):
    tag: Tag
    raw: float | None
    problem: str = ""

    @property
    def value(self) -> str:
        """Return the value in SI units, for a signal that has a unit."""
        unit = UNITS.get(self.tag.name)
        return f"{self.tag.to_si(self.raw):.6g} {unit}" if unit and self.raw is not None else ""


@dataclass(frozen=True)
class Report:
    """`failure` is why the PLC could not be reached, or could no longer be.

    `warnings` keep no bridge from working.
    """

    findings: tuple[Finding, ...]
    failure: str = ""
    warnings: tuple[str, ...] = ()
    budget: Budget | None = None

    @property
    def problems(self) -> list[str]:
        causes = [*(finding.problem for finding in self.findings), self.failure]
        return list(dict.fromkeys(filter(None, causes)))

    @property
    def gantry(self) -> float | None:
        """Return the gantry's position, if it is believable."""
        for tag, raw, problem in self.findings:
            if tag.name == "gantry_position" and raw is not None and not problem:
                return tag.to_si(raw)
        return None


def probe(
    plc: CraneMap, site: Site, crane: int, settings: Settings, timer: Timer | None = None
) -> Report:
    with closing(_Probe(plc, site, crane, settings, timer or Timer())) as session:
        return session.report()


class _UnreachableError(Exception):
    pass


class _Probe:
    def __init__(
        self, plc: CraneMap, site: Site, crane: int, settings: Settings, timer: Timer
    ) -> None:
        self._plc, self._site, self._crane = plc, site, crane
        self._settings, self._timer = settings, timer
        self._driver, self._connected = driver_for(plc.connection), False
        self._commands = not any(command_problems(plc, site, crane, settings))
        self._findings: dict[str, Finding] = {}
        self._warnings = list(oddities(plc))
        # Set once the constant has shown what is wrong with every tag.
        self._explained = False

    def close(self) -> None:
        self._driver.close()
        self._connected = False

    def report(self) -> Report:
        budget, failure = None, ""
        try:
            if self._examine_all():
                self._check_access()
                self._check_hoist()
                budget = self._measure()
        except (_UnreachableError, PlcError) as error:
            failure = str(error)
        return Report(
            findings=tuple(self._findings.values()),
            failure=failure,
            warnings=tuple(self._warnings),
            budget=budget,
        )

    def _examine_all(self) -> bool:
        """Read each tag by itself, and tell whether the map is sound enough to go on."""
        for tag in self._plc.among(STATUS + WRITTEN):
            finding = self._findings[tag.name] = self._examine(tag)
            # Each further tag would cost another time-out, and say the same.
            if self._plc.connection.silence() in finding.problem:
                return False
            if finding.problem and not self._uses(tag.name):
                self._warnings.append(f"{finding.problem}; this crane does not use it")
                self._findings[tag.name] = finding._replace(problem="")
        return not any(
            found.problem and (found.raw is None or name == "constant")
            for name, found in self._findings.items()
        )

    def _uses(self, name: str) -> bool:
        crane = self._site.cranes[self._crane]
        if name in FLIGHT:
            flies = self._findings.get("flies")
            return bool(crane.hoist and flies and flies.raw)
        return name in used_signals(crane, command=True) + COMMAND

    def _examine(self, tag: Tag) -> Finding:
        try:
            raw = self._read(tag)
        except PlcError as error:
            return Finding(tag, None, str(error))
        problem = self._objection(tag, raw)
        if problem and not self._explained:
            cures = list(self._cures(tag, raw))
            self._explained = tag.name == "constant" and bool(cures)
            advice = " or ".join(cures) or "checking its address, type, scale, offset and direction"
            problem += f"; try {advice}"
        return Finding(tag, raw, problem)

    def _fault(self, name: str, problem: str) -> None:
        self._findings[name] = self._findings[name]._replace(problem=problem)

    def _check_access(self) -> None:
        self._connect()
        written = self._plc.among(tuple(filter(self._uses, WRITTEN)))
        for tag in self._driver.read_only(written):
            self._fault(
                tag.name, f"{tag.name} at {tag.address} is read-only, at least for this user"
            )

    def _check_hoist(self) -> None:
        """A hoist that is not at work is at travel height, which shows a wrong offset."""
        hoist = self._site.cranes[self._crane].hoist
        position, handling = self._findings.get("hoist_position"), self._findings.get("handling")
        if hoist and position and position.raw is not None and handling and not handling.raw:
            below = hoist.travel_height - position.tag.to_si(position.raw)
            if abs(below) > self._settings.position_tolerance:
                unless = ", unless a flight has left it there" if self._uses("flies") else ""
                self._warnings.append(
                    f"hoist_position is {position.value} while handling is off, and travel height "
                    f"is {hoist.travel_height:g} m; check its offset and direction{unless}"
                )

    def _measure(self) -> Budget:
        """Poll as a bridge would."""
        crane, timer = self._site.cranes[self._crane], self._timer
        poller = Poller(self._driver, self._plc, crane, timer.now, command=self._commands)
        budget, _ = measure(poller, timer, _HEARTBEAT_PATIENCE * self._settings.timeout)
        if "heartbeat" in self._findings and budget.update_time is None:
            self._fault("heartbeat", "heartbeat does not change: is the PLC's program running?")
        if 2 * budget.answer_time > self._plc.connection.timeout:
            self._warnings.append(
                f"answers come close to the connection's timeout; raise that to "
                f"{math.ceil(3 * budget.answer_time)} s"
            )
        return budget

    def _connect(self) -> None:
        try:
            if not self._connected:
                self._driver.connect()
        except PlcError as error:
            raise _UnreachableError(error) from None
        self._connected = True

    def _read(self, tag: Tag) -> float:
        self._connect()
        try:
            return self._driver.read([tag])[tag.name]
        except PlcError as error:
            if not isinstance(error, RefusedError):
                self.close()
            raise

    def _objection(self, tag: Tag, raw: float) -> str:
        return objection(self._plc, self._site, self._crane, tag, raw)

    def _cures(self, tag: Tag, raw: float) -> Iterator[str]:
        """Yield each change to the map under which the tag reads a believable value."""
        if isinstance(tag.place, Cell):
            for change, other in self._variants(tag, tag.place):
                with suppress(PlcError):
                    value = self._read(other)
                    # Zero is believable in any order, and so is evidence for none.
                    if abs(value) > 1e-6 and not self._objection(other, value):
                        shown = Finding(other, value).value or "the constant"
                        yield f"{change}, which gives {shown}"
        if tag.name in UNITS and abs(tag.scale) == 1 and abs(raw) > 1:
            for scale, unit in _UNITS_BY_SCALE.items():
                if not self._objection(replace(tag, scale=tag.scale * scale), raw):
                    yield f"scale: {scale}, if the PLC counts {unit}"

    def _variants(self, tag: Tag, cell: Cell) -> Iterator[tuple[str, Tag]]:
        modbus, orders = self._plc.connection.protocol == "modbus", ("big", "little")
        words = orders if cell.size > 2 else (tag.word_order,)
        for shift, word, byte in product((0, -1, 1) if modbus else (0,), words, orders):
            changes = [self._shifted(shift)] if shift else []
            changes += [f"word_order: {word}"] if word != tag.word_order else []
            changes += [f"byte_order: {byte}"] if byte != tag.byte_order else []
            place = cell._replace(start=cell.start + 2 * shift)
            # Only the constant is exact enough to tell several mistakes at once.
            wanted = len(changes) == 1 or (changes and (tag.name == "constant" or not shift))
            if wanted and place.start >= 0 and place.end <= 2**17:
                other = replace(tag, place=place, word_order=word, byte_order=byte)
                yield " with ".join(changes), other

    def _shifted(self, shift: int) -> str:
        base = self._plc.connection.address_base
        if (base, shift) in ((0, -1), (1, 1)):
            return f"address_base: {int(base == 0)}"
        return f"addresses that are one {'higher' if shift > 0 else 'lower'}"
