"""What the live scene shows of a crane and of the rail, worked out from what the nodes report."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from crane_twin.control.messages import (
    Action,
    AvoidanceCommand,
    CraneStatus,
    DriveMode,
    DriveState,
    Restrictions,
)
from crane_twin.control.settings import Settings
from crane_twin.views import palette


class Sign(NamedTuple):
    """What is out of the ordinary, to be read from across a room."""

    headline: str
    colour: str
    words: str = ""


FAULT = Sign("FAULT", palette.ALARM)
STALLED = Sign("STALLED", palette.ALARM)
NO_SIGNAL = Sign("NO SIGNAL", palette.ALARM)
TOO_CLOSE = Sign("TOO CLOSE", palette.ALARM)
SILENT = Sign("BLOCK SILENT", palette.ALARM)
STARTING = Sign("STARTING", palette.MUTED)
CLOSING_IN = Sign("CLOSING IN", palette.HOLD)
HOLD = Sign("HOLD", palette.HOLD)
HALTED = Sign("HALTED", palette.HOLD)
WITHDRAWN = Sign("WITHDRAWN", palette.MUTED)
LANDING = Sign("MANUAL LANDING", palette.BY_HAND)
_UNHEARD = "is not reporting"


@dataclass(frozen=True)
class CraneView:
    """What is known of a crane now. Without a `hoist`, its spreader is at travel height."""

    gantry: float
    trolley: float
    hoist: float | None = None
    velocity: float = 0.0  # of the gantry
    loaded: bool = False
    load: str = ""  # its id, if that is known
    limit: float | None = None
    giving_way: Literal["", "wait", "retreat"] = ""
    words: str = ""
    sign: Sign | None = None


def silent(view: CraneView) -> CraneView:
    return replace(view, words=_UNHEARD, sign=NO_SIGNAL)


def starting(view: CraneView) -> CraneView:
    """While a block starts, it is no alarm that a crane is braked or has yet to report."""
    return replace(view, sign=None) if view.sign is HALTED or view.words == _UNHEARD else view


def commanded(
    view: CraneView, status: CraneStatus, command: AvoidanceCommand | None, settings: Settings
) -> CraneView:
    """Return a crane as its controller reports it, with the supervisor's limit if that holds."""
    words = status.activity
    if status.alarm not in words:
        words = f"{words}; {status.alarm}"
    view = replace(view, loaded=status.loaded, words=words, sign=_sign(status))
    if not (status.supervised and command and math.isfinite(command.limit)):
        return view
    return replace(view, limit=command.limit, giving_way=_giving_way(command, settings))


def watched(view: CraneView, drive: DriveState | None, settings: Settings) -> CraneView:
    """Return a crane that has no controller, as in monitor mode, where manual is no trouble."""
    speed = abs(view.velocity)
    words = f"moves at {speed:.1f} m/s" if speed > settings.speed_tolerance else "stands"
    words = f"{words}, not commanded"
    if drive is None:
        return replace(view, words=words)
    sign = {DriveMode.FAULT: FAULT, DriveMode.UNKNOWN: NO_SIGNAL}.get(drive.mode)
    if drive.mode is DriveMode.UNKNOWN:
        words = "cannot be read"
    words = f"{words}: {drive.reason}" if drive.reason else words
    return replace(view, loaded=drive.loaded, words=words, sign=sign)


def restricted(view: CraneView, crane: int, restrictions: Restrictions) -> CraneView:
    """Mark a withdrawn crane. One that is confined may be broken or off, and that is no alarm."""
    own = next((item for item in restrictions.withdrawals if item.crane == crane), None)
    if own and (own.confined or view.sign is None):
        return replace(view, sign=WITHDRAWN)
    return view


def _sign(status: CraneStatus) -> Sign | None:
    causes = (
        (status.fault, FAULT),
        (status.problem, NO_SIGNAL),
        (status.alarm, STALLED),
        (status.landing, LANDING),
        # A hold has one sign for the whole rail, so that the crane at fault stands out.
        ((status.halted or not status.supervised) and not status.restrictions.hold, HALTED),
    )
    return next((sign for cause, sign in causes if cause), None)


def _giving_way(command: AvoidanceCommand, settings: Settings) -> Literal["", "wait", "retreat"]:
    if command.action is Action.EVADE:
        return "retreat"
    held_short = abs(command.limit - command.order.gantry) > settings.position_tolerance
    waits = command.action is Action.WAIT and (command.order.yielding or held_short)
    return "wait" if waits else ""
