"""The words for a task's priority, and the weight that each gives it."""

from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

PRIORITIES = {"low": 0.5, "normal": 1.0, "high": 2.0, "urgent": 4.0}


def priority_named(name: str) -> float:
    if name.lower() not in PRIORITIES:
        raise InputError(f"priority {quote(name)}: give a number, or {', '.join(PRIORITIES)}")
    return PRIORITIES[name.lower()]
