"""Seeing each status bit change while an operator works the crane. Nothing is written.

A bit on the wrong address reads as off, which no probe of a standing crane can tell from right.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.model.site import Crane
from crane_twin.plc.commissioning.conformance import Row, Verdict
from crane_twin.plc.commissioning.timing import Timer
from crane_twin.plc.tag_map import CraneMap

_PAUSE = 0.1  # s between polls
_BITS = "loaded", "handling"


class _Step(NamedTuple):
    request: str
    signal: str
    shows: str


_STEPS = (
    _Step("Put the crane in automatic mode", "mode", "auto"),
    _Step("Leave the spreader empty and unlocked", "loaded", "off"),
    _Step("Leave the hoist at travel height", "handling", "off"),
    _Step("Switch to manual mode", "mode", "manual"),
    _Step("Lower the spreader onto a load", "handling", "on"),
    _Step("Lock onto the load", "loaded", "on"),
    _Step("Unlock", "loaded", "off"),
    _Step("Raise the spreader to travel height", "handling", "off"),
    _Step("Bring about a fault, such as an emergency stop", "mode", "fault"),
    _Step("Clear it, and switch to automatic mode", "mode", "auto"),
)
_SETTING_UP = 3  # In so many steps at the start, any bit may change.


def watch(
    poll: Callable[[], DriveState], plc: CraneMap, crane: Crane, timer: Timer, patience: float
) -> Iterator[str | Row]:
    """Yield each request to the operator, and then its outcome. The first failure ends it."""
    unseen = {name: "it is not mapped" for name in ("mode", *_BITS) if name not in plc.tags}
    if not crane.hoist:
        unseen.setdefault("handling", "without a hoist, it takes a pick")
    for number, step in enumerate(_STEPS):
        if step.signal in unseen:
            continue
        yield step.request
        others = [bit for bit in _BITS if bit != step.signal and number >= _SETTING_UP]
        problem = _wait_for(step, others, poll, timer, patience)
        verdict = Verdict.FAILED if problem else Verdict.PASSED
        yield Row(f"{step.signal} shows {step.shows}", verdict, problem)
        if problem:
            return
    for signal, why in unseen.items():
        yield Row(f"{signal} changes", Verdict.NOT_TRIED, why)


def _wait_for(
    step: _Step, others: list[str], poll: Callable[[], DriveState], timer: Timer, patience: float
) -> str:
    """Return why a step failed, or nothing. The `others` must not change meanwhile."""
    deadline, first = timer.now() + patience, None
    while True:
        state = poll()
        if state.mode is DriveMode.UNKNOWN:
            problem = state.reason
        else:
            shown = _shown(state)
            first = first or shown
            if changed := [bit for bit in others if shown[bit] != first[bit]]:
                return f"{changed[0]} went {shown[changed[0]]} instead; check the address of both"
            if shown[step.signal] == step.shows:
                return ""
            problem = f"it still shows {shown[step.signal]} after {patience:g} s; check its address"
        if timer.now() >= deadline:
            return problem
        timer.sleep(_PAUSE)


def _shown(state: DriveState) -> dict[str, str]:
    return {
        "mode": state.mode.name.lower(),
        "loaded": "on" if state.loaded else "off",
        "handling": "on" if state.handling else "off",
    }
