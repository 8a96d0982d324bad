"""Why a task cannot be done now, and why a load cannot stand at a place."""

from __future__ import annotations

from enum import unique

from crane_twin.model.reasons.reason import Code


@unique
class Blockage(Code):
    AFTER_BLOCKED = "it comes after task {task}, which cannot be done now"
    TURN_AFTER_BLOCKED = "its turn at {place} comes after task {task}, which cannot be done now"
    LOAD_AFTER_BLOCKED = "its load comes with task {task}, which cannot be done now"
    LOAD_KEPT = "load {load} is kept for task {task}, which cannot be done now"
    LOAD_NOT_FOUND = "{cause}"
    NOT_IN_YARD = "load {load} is not in the yard"
    LANE_TAKEN = "{place} has no room until load {load} is taken away"
    LANE_AWAITED = "{place} has no room until the load of task {task} has come in by it"
    ROOM_KEPT = "the room that is left is kept for task {task}"
    TOO_HEAVY = "load {load} weighs {weight:,.0f} kg, which is above the rated load of {cranes}"
    HANDOVER_FULL = "handover place {place} already holds a load"
    OUT_OF_REACH = "{place} is out of reach: {why}"
    NO_ROOM = "no slot in reach has room"
    NO_ROOM_IN_ZONE = "no slot in reach in zone {zone} has room"
    NO_ROOM_TO_CLEAR = "load {load} is in the way at {place}, and no slot in reach has room for it"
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
        Blockage.OUT_OF_REACH,
        Blockage.NO_ROOM,
        Blockage.NO_ROOM_IN_ZONE,
        Blockage.NO_ROOM_TO_CLEAR,
        Blockage.NO_ROOM_TO_DIG,
        Blockage.NO_CRANE,
        Blockage.NO_HANDOVER,
    )
)
ABOUT_LANES = frozenset((Blockage.LANE_TAKEN, Blockage.LANE_AWAITED))
# The yard is too full for the task.
ABOUT_ROOM = frozenset(
    (
        Blockage.NO_ROOM,
        Blockage.NO_ROOM_IN_ZONE,
        Blockage.NO_ROOM_TO_CLEAR,
        Blockage.NO_ROOM_TO_DIG,
        Blockage.NO_HANDOVER,
    )
)
BEHIND_OTHERS = frozenset(
    (
        Blockage.AFTER_BLOCKED,
        Blockage.TURN_AFTER_BLOCKED,
        Blockage.LOAD_AFTER_BLOCKED,
        Blockage.LOAD_KEPT,
        Blockage.ROOM_KEPT,
    )
)


class Stacking(Code):
    """`load`, `place` and `other` come quoted."""

    STACK_FULL = "the stack at {place} is full: it holds {holds}"
    LANE_FULL = "{place} has no room: it holds {holds}"
    WRONG_ZONE = "load {load} cannot be at {place}: a {load_type} is stacked only in {zones}"
    OTHER_FOOTPRINT = (
        "load {load} cannot be at {place}: a {load_type} does not fit on load {other}, "
        "which is a {other_type}"
    )
    IN_OBSTACLE = "load {load} cannot be at {place}: it would be inside obstacle {obstacle}"
    TOO_HIGH = "load {load} cannot be at {place}: {why}"
    OVERLAP = "load {load} cannot be at {place}: it would overlap load {other} at {other_place}"
