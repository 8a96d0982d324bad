"""Why a task waits or has ended, and why a request about one is refused."""

from __future__ import annotations

from enum import unique

from crane_twin.model.reasons.reason import Code


@unique
class TaskCode(Code):
    # Why a task cannot be done now.
    AFTER_BLOCKED = "it comes after task {task}, which cannot be done now"
    TURN_AFTER_BLOCKED = "its turn at {place} comes after task {task}, which cannot be done now"
    LOAD_AFTER_BLOCKED = "its load comes with task {task}, which cannot be done now"
    LOAD_KEPT = "load {load} is kept for task {task}, which cannot be done now"
    LOAD_NOT_FOUND = "{cause}"
    NOT_IN_YARD = "load {load} is not in the yard"
    STACK_FULL = "the stack at {place} is full: it holds {loads}"
    HANDOVER_FULL = "handover place {place} already holds a load"
    OUT_OF_REACH = "{place} is out of reach: {why}"
    NO_ROOM = "no slot in reach has room"
    NO_ROOM_TO_DIG = "load {load} is under load {above}, and no slot in reach has room for that"
    NO_CRANE = "no crane reaches both {origin} and {destination}"
    NO_HANDOVER = (
        "no crane reaches both {origin} and {destination}, "
        "and no free {kind} is in reach of both cranes{taken}"
    )
    RESTRICTED = "{restrictions}, so {cause}"


# Lifting a closure or restoring a crane may end each of these.
ABOUT_REACH = frozenset(
    (
        TaskCode.OUT_OF_REACH,
        TaskCode.NO_ROOM,
        TaskCode.NO_ROOM_TO_DIG,
        TaskCode.NO_CRANE,
        TaskCode.NO_HANDOVER,
    )
)
