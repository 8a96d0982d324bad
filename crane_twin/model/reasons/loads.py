"""Why a load cannot stand at a place. `load`, `place` and `other` come quoted."""

from __future__ import annotations

from crane_twin.model.reasons.reason import Code


class Stacking(Code):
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
