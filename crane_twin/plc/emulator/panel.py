"""The soft PLC's operator panel: a line of text turns a switch."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from crane_twin.control.messages import DriveMode
from crane_twin.plc.emulator.program import PlcProgram
from crane_twin.simulation.crane import GANTRY, HOIST

USAGE = (
    "type auto, manual, fault, lock, unlock, off or restart and a crane's number, "
    "or jog, a number and a speed, or hoist, a number and a height"
)
_MODES = {"auto": DriveMode.AUTO, "manual": DriveMode.MANUAL, "fault": DriveMode.FAULT}


def operate(programs: Sequence[PlcProgram], line: str) -> str:
    """Carry out a line such as `manual 1` or `jog 2 -0.5`, and return the answer."""
    verb, number, *rest = *line.lower().split(), "", ""
    if number not in ("1", "2"):
        return USAGE
    program = programs[int(number) - 1]
    crane = program.crane
    if verb in _MODES:
        crane.mode, crane.wear.runaway = _MODES[verb], {}
        return f"crane {number}: mode {verb}"
    if verb in ("lock", "unlock"):
        crane.drive_by_hand()
        if crane.body.loaded != (verb == "lock"):
            crane.land_by_hand()
        return f"crane {number}: mode manual, {verb}ed"
    if verb in ("off", "restart"):
        program.restart()
        program.running, crane.wear.runaway = verb == "restart", {}
        return f"crane {number}: {'restarted' if program.running else 'off until restart'}"
    with suppress(ValueError):
        if verb == "jog" and abs(speed := float(rest[0])) < float("inf"):
            crane.mode, crane.wear.runaway = DriveMode.MANUAL, {GANTRY: speed} if speed else {}
            return f"crane {number}: mode manual, gantry at {speed:g} m/s"
        if (
            verb == "hoist"
            and len(crane.body.positions) > HOIST
            and 0 <= (height := float(rest[0])) < float("inf")
        ):
            crane.drive_by_hand(height=height)
            return f"crane {number}: mode manual, hoist to {height:g} m"
    return USAGE
