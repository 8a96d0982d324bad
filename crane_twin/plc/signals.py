"""The signals that a bridge and a PLC exchange, and the rules that both must share."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Mapping
from enum import IntEnum

# Signals by name, as the PLC holds them: before scale, offset and direction.
Raw = Mapping[str, float]

AXES = ("gantry", "trolley", "hoist")
POSITIONS = tuple(f"{axis}_position" for axis in AXES)
VELOCITIES = tuple(f"{axis}_velocity" for axis in AXES)
TARGETS = ("gantry_target", "trolley_target")
SPEEDS = ("gantry_speed", "trolley_speed")
HOIST = ("hoist_position", "hoist_velocity")
ECHO = ("session_echo", "sequence_echo")
# Version 2 of the handshake adds these to a command, for a PLC that shows `flies`.
HOIST_COMMAND = ("hoist_target", "hoist_speed")
FLIGHT = ("flies", *HOIST_COMMAND)

STATUS = (
    *("constant", "heartbeat", "mode", "fault_code", "result"),
    *("loaded", "handling", "flies", "stop_echo"),
    *POSITIONS,
    *VELOCITIES,
    *ECHO,
)
# What every command has, in the order of the checksum, which comes last.
COMMAND = (
    *("session", "sequence", "heartbeat_echo", "action", "stop"),
    *TARGETS,
    *SPEEDS,
    *("height", "dwell", "checksum"),
)
WRITTEN = COMMAND + HOIST_COMMAND
# The SI unit of each signal that is scaled. All others are whole numbers or flags.
UNITS = {
    **dict.fromkeys((*POSITIONS, *TARGETS, "height", "hoist_target"), "m"),
    **dict.fromkeys((*VELOCITIES, *SPEEDS, "hoist_speed"), "m/s"),
    "dwell": "s",
}

# "CTW1". Its four bytes differ, so no wrong order or address can give it.
CONSTANT = 0x43545731
# Counters stay below this, so that they fit a PLC's signed 16-bit integer.
WRAP = 2**15
NO_SESSION = 0
# Added to `action` if the command has the hoist's signals. A PLC of version 1 refuses that.
WITH_HOIST = 4

# The faults that the reference block finds by itself, by `fault_code`.
BLOCK_FAULTS = {
    30011: "the gantry's position and velocity disagree",
    30012: "the gantry's position does not follow its drive",
    30021: "the trolley's position and velocity disagree",
    30022: "the trolley's position does not follow its drive",
    30031: "the hoist's position and velocity disagree",
    30032: "the hoist's position does not follow its drive",
    30041: "the spreader shows landed where it should hang free",
    30042: "the spreader has not landed within the landing window",
    30043: "the twistlocks show neither locked nor unlocked, or both",
    30044: "the twistlocks have turned without a command",
}


class Result(IntEnum):
    """What became of the last command, or why there is no session."""

    STARTED = 0
    ACCEPTED = 1
    WATCHDOG = 2
    TORN = 3
    LATE = 4
    REFUSED = 5


def is_later(count: int, other: int) -> bool:
    """Compare two wrapping counters."""
    return 0 < (count - other) % WRAP < WRAP // 2


def checksum(command: Raw) -> int:
    """Return the low 31 bits of the CRC-32 of a command, each signal as one 32-bit word."""
    names = COMMAND[:-1] + (HOIST_COMMAND if command["action"] >= WITH_HOIST else ())
    words = (
        struct.pack("<f", value) if isinstance(value, float) else struct.pack("<I", value % 2**32)
        for value in (command[name] for name in names if name in command)
    )
    return zlib.crc32(b"".join(words)) % 2**31
