"""What needs an operator, most urgent first, with what to do and the commands that do it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from crane_twin.model.site import Site
from crane_twin.monitoring.proximity import Level
from crane_twin.views import crane_view
from crane_twin.web.board import Rail

Urgency = Literal["alarm", "warning", "notice"]
Action = tuple[str, str]  # A command of the page, and the crane, closure or task that it is for.

_MOST_TASKS = 5  # of each kind; the queue has the rest
_FIND_OUT = "Find out why, put it right, and resume."
_CLEAR_IT = (
    "Clear it at the crane, and resume. If that will take long, withdraw the crane within a "
    "stretch, so that the other can go on."
)
_COMES_BACK = (
    "Work goes on by itself when the node or link is back. If the crane stays off, withdraw it "
    "within a stretch."
)
_CHECK_THE_AXIS = (
    "The crane may not be where it is shown. Put the sensor or drive right, jog that axis by hand, "
    "compare, and resume."
)
_SET_CLOCKS = "Set the machines' clocks alike."
_RESTART = "Restart the whole block with one site file and the same settings."
_LOOK_AND_RESOLVE = "Look at the load and the hook. Then resolve the task."
# By a reason's code. docs/operating.md says the same at more length.
ADVICE = {
    "paused": "Resume when the rail is clear.",
    "manual_mode": _CLEAR_IT,
    "drive_fault": _CLEAR_IT,
    "outside_stretch": "Bring the crane back and resume, or withdraw it within a wider stretch.",
    **{
        f"{axis}_{fault}": _CHECK_THE_AXIS
        for axis in ("gantry", "trolley", "hoist")
        for fault in ("stuck", "signals")
    },
    "crane_clock": _SET_CLOCKS,
    "controller_clock": _SET_CLOCKS,
    "predictor_clock": _SET_CLOCKS,
    "controller_setup": _RESTART,
    "predictor_setup": _RESTART,
    "other_controller": "End the second controller, or the second block.",
    "nowhere_to_stand": "Open one of the closed stretches.",
    "journal": "Make room on the journal's disk, or put its folder right.",
    "stray_load": "Set the load down by hand, where it came from.",
    "site_changed": "Retry takes the task's places as they now are. Or cancel it.",
    "jammed": "Free the lock and retry, or land the load by hand.",
    "load_lost": "If it was landed at its destination, it is done. If not, pick it up or cancel.",
    "stop_overdue": "Look at the spreader and the hoist.",
    "off_target": "Have the drive or sensor put right, or widen position_tolerance.",
    "not_at_rest": "Have the drive or sensor put right, or widen speed_tolerance.",
    "not_begun": "Look at the crane's own interlocks.",
    "no_way": "Open what is closed, or drive the crane clear of the obstacles by hand.",
    "rule_failed": "Put the dispatch rule right, and restart the block.",
    "gridlock": "A new plan is made by itself. If this stays, cancel one of the two tasks.",
}


@dataclass(frozen=True)
class Item:
    urgency: Urgency
    headline: str
    words: str
    advice: str
    actions: Sequence[Action] = ()


def attention(
    site: Site, rail: Rail, commanded: bool, overview: Mapping[str, Any] | None, away: str
) -> list[Item]:
    """`overview` is the predictor's last, if any, and `away` says why it gives no newer one."""
    items = [*_gap(rail, commanded), *_holds(rail), *_cranes(site, rail), *_limits(site, rail)]
    if away:
        advice = "The cranes stand, and go on when it is back. Pause still works."
        items.append(Item("alarm", "No predictor", f"The queue is stale: {away}", advice))
    elif overview:
        items += _tasks(overview, rail)
    return sorted(items, key=lambda item: get_args(Urgency).index(item.urgency))


def _gap(rail: Rail, commanded: bool) -> Iterator[Item]:
    """Commanded cranes brake in time, so their course is no warning."""
    level, words = rail.proximity.level, rail.proximity.message
    if level is Level.TOO_CLOSE:
        actions = [("pause", "")] if commanded else []
        yield Item("alarm", "Too close", words, "Stop both cranes, and drive them apart.", actions)
    elif level is Level.ON_COURSE and not commanded:
        yield Item("warning", "Closing in", words, "Warn the drivers.")


def _holds(rail: Rail) -> Iterator[Item]:
    restrictions, resume = rail.restrictions, ("resume", "")
    for crane, code, reason, *_ in restrictions.causes:
        actions = [resume, ("confine", crane)] if crane else [resume]
        urgency: Urgency = "warning" if code == "paused" else "alarm"
        yield Item(urgency, "Held", reason, ADVICE.get(code, _FIND_OUT), actions)
    if restrictions.hold and not restrictions.causes:
        yield Item("alarm", "Held", restrictions.hold, _FIND_OUT, [resume])


def _cranes(site: Site, rail: Rail) -> Iterator[Item]:
    """A hold already tells of a fault, and the predictor of a crane that gets nowhere."""
    for crane, view, status in zip(site.cranes, rail.views, rail.statuses, strict=False):
        words, confine = f"{crane.name} {view.words}", [("confine", crane.name)] if status else []
        advice = ADVICE.get(status.code if status else "")
        if view.sign is crane_view.NO_SIGNAL:
            usual = _COMES_BACK if status else "Check the PLC and its link. No gap is watched."
            yield Item("alarm", "No signal", words, advice or usual, confine)
        elif view.sign is crane_view.FAULT and not rail.restrictions.hold:
            yield Item("alarm", "Fault", words, "Clear it at the crane.", confine)
        elif view.sign is crane_view.HALTED:
            yield Item("warning", "Halted", words, advice or "It goes on once that has cleared.")
        elif view.sign is crane_view.LANDING:
            yield Item("notice", "Manual landing", words, "Land the load, and switch back to auto.")


def _limits(site: Site, rail: Rail) -> Iterator[Item]:
    for name, low, high, *_ in rail.restrictions.closures:
        words, actions = f"{name}, from {low:g} to {high:g} m", [("open", name)]
        if name in rail.restrictions.closing:
            yield Item("warning", "Closing", words, "Not clear: a gantry may be in it.", actions)
        else:
            yield Item("notice", "Closed", words, "Tasks that need it wait.", actions)
    for out in rail.restrictions.withdrawals:
        name = site.cranes[out.crane].name
        words = f"{name}, within {out.low:g} to {out.high:g} m" if out.confined else name
        yield Item("notice", "Withdrawn", words, "It takes no work.", [("restore", name)])


def _tasks(overview: Mapping[str, Any], rail: Rail) -> Iterator[Item]:
    in_hand = {crane["name"]: crane["task"] for crane in overview["cranes"]}
    for words, alarm in zip(overview["alarms"], overview["alarm_codes"], strict=True):
        actions = [("pause", "")] if alarm["crane"] and not rail.restrictions.hold else []
        if task := alarm["task"] or in_hand.get(alarm["crane"]):
            actions.append(("resolve", task))
        yield Item("alarm", "Alarm", words, ADVICE.get(alarm["code"], "Find out why."), actions)
    failed = overview["failed"]
    for task in failed[:_MOST_TASKS]:
        words, actions = f"task {task['id']}: {task['reason']}", [("resolve", task["id"])]
        yield Item("alarm", "Failed", words, _LOOK_AND_RESOLVE, actions)
    if rest := failed[_MOST_TASKS:]:
        yield Item("alarm", "Failed", f"{len(rest):,} more tasks", "They are in the queue.")
    by_cause: dict[str, list[str]] = {}
    for task in overview["tasks"]:
        if task["blocked"]:
            by_cause.setdefault(task["waits_for"], []).append(task["id"])
    for cause, (first, *others) in list(by_cause.items())[:_MOST_TASKS]:
        words = f"task {first} and {len(others):,} more" if others else f"task {first}"
        advice = "Lift what it waits for, or amend or cancel it."
        actions = [("amend", first), ("cancel", first)]
        yield Item("warning", "Blocked", f"{words}: {cause}", advice, actions)
