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
    hoist, axes = site.cranes[crane].hoist, len(command.targets)
    complete = axes == len(command.speeds) and 2 <= axes <= len(site.cranes[crane].axes)
    if not complete or not all(map(math.isfinite, numbers)):
        return "refused a command with a number missing or not finite"
    x, (low, high) = command.targets[0], site.runway
    if not low - _ROUNDING <= x <= high + _ROUNDING:
        return f"refused a command to x = {x:g} m, which is off the runway"
    for height in command.height, *command.targets[2:]:
        if hoist and not 0 <= height <= hoist.travel_height + _ROUNDING:
            return f"refused a command to a height of {height:g} m, which the hoist cannot reach"
    return ""
