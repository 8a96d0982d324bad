"""Reading every tag once, and naming the likely cause of a wrong value. It never writes."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from crane_twin.control.settings import Settings
from crane_twin.model.site import Site
from crane_twin.plc.connection import PlcError, driver_for
from crane_twin.plc.readings import objection
from crane_twin.plc.signals import COMMAND, STATUS, UNITS
from crane_twin.plc.tag_map import CraneMap
from crane_twin.plc.tags import Cell, Tag

_UNITS_BY_SCALE = {0.001: "millimetres", 0.01: "centimetres"}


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
    """`failure` is why the PLC could not be reached, or could no longer be."""

    findings: tuple[Finding, ...]
    failure: str = ""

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


def probe(plc: CraneMap, site: Site, crane: int, settings: Settings) -> Report:
    findings: list[Finding] = []
    with closing(_Probe(plc, site, crane, settings)) as session:
        try:
            for tag in plc.among(STATUS + COMMAND):
                findings.append(session.examine(tag))
                # Each further tag would cost another time-out, and say the same.
                if plc.connection.silence() in findings[-1].problem:
                    break
        except _UnreachableError as error:
            return Report(tuple(findings), str(error))
    return Report(tuple(findings))


class _UnreachableError(Exception):
    pass


class _Probe:
    def __init__(self, plc: CraneMap, site: Site, crane: int, settings: Settings) -> None:
        self._plc, self._site, self._crane, self._settings = plc, site, crane, settings
        self._driver, self._connected = driver_for(plc.connection), False
        # Set once the constant has shown what is wrong with every tag.
        self._explained = False

    def close(self) -> None:
        self._driver.close()
        self._connected = False

    def examine(self, tag: Tag) -> Finding:
        try:
            raw = self._read(tag)
            if tag.name == "heartbeat" and not self._beats(tag, raw):
                return Finding(tag, raw, "heartbeat does not change: is the PLC's program running?")
        except PlcError as error:
            return Finding(tag, None, str(error))
        problem = self._objection(tag, raw)
        if problem and not self._explained:
            cures = list(self._cures(tag, raw))
            self._explained = tag.name == "constant" and bool(cures)
            advice = " or ".join(cures) or "checking its address, type, scale, offset and direction"
            problem += f"; try {advice}"
        return Finding(tag, raw, problem)

    def _read(self, tag: Tag) -> float:
        try:
            if not self._connected:
                self._driver.connect()
        except PlcError as error:
            raise _UnreachableError(error) from None
        self._connected = True
        try:
            return self._driver.read([tag])[tag.name]
        except PlcError:
            self.close()
            raise

    def _beats(self, tag: Tag, first: float) -> bool:
        deadline = time.monotonic() + self._settings.timeout
        while self._read(tag) == first:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
        return True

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
