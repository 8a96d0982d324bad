"""The range of a drive command: what a bridge will send, and what a crane will take."""

from __future__ import annotations

import math

from crane_twin.control.messages import DriveAction, DriveCommand
from crane_twin.model.site import Site

_ROUNDING = 1e-3  # m; a PLC may count in millimetres


def range_problem(site: Site, crane: int, command: DriveCommand) -> str:
    """Return why a crane must refuse a command, or nothing. A brake is always in range."""
    if command.action is DriveAction.BRAKE:
        return ""
    numbers = *command.targets, *command.speeds, command.height, command.dwell
    if not len(command.targets) == len(command.speeds) == 2 or not all(map(math.isfinite, numbers)):
        return "refused a command with a number missing or not finite"
    x, (low, high) = command.targets[0], site.runway
    if not low - _ROUNDING <= x <= high + _ROUNDING:
        return f"refused a command to x = {x:g} m, which is off the runway"
    hoist = site.cranes[crane].hoist
    if hoist and not 0 <= command.height <= hoist.travel_height + _ROUNDING:
        return (
            f"refused a command to a height of {command.height:g} m, which the hoist cannot reach"
        )
    return ""
