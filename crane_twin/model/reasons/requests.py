"""Why a task has ended or stands still, and why a request is refused. A refusal says what to do."""

from __future__ import annotations

from enum import unique

from crane_twin.model.errors import InputError
from crane_twin.model.reasons.reason import Code, Reason


@unique
class Fate(Code):
    """Why a task is as it is."""

    CANCELLED = "cancelled by request"
    MARKED_DONE = "marked as done by an operator"
    PICK_FAILED = "{crane}'s pick at {place} did not lock in {tries} tries"
    AFTER_FAILED = "it comes after task {task}, which failed"
    AFTER_CANCELLED = "it comes after task {task}, which was cancelled"
    LOAD_LEFT = "{cause}; its load is at {place}"
    LOAD_PUT_BACK = "{cause}; {crane} takes its load back"
    LOAD_UNLISTED = "{cause}; load {load} is in no stack, so correct the inventory"
    BETWEEN_LEGS = "its load waits at {place} for its second leg"
    SITE_CHANGED = "it no longer fits this site: {cause}"
    CRANE_CUT_OFF = "{place} is out of reach: {crane} can now serve only {span}"
    CRANE_WITHDRAWN = "{crane} is withdrawn"
    CRANE_CONFINED = "{crane} is withdrawn within {stretch}"
    CRANE_STUCK = "{crane} {cause}"
    STRETCH_CLOSING = "{name} is closing"
    STRETCH_CLOSED = "{name} is closed"


@unique
class Refusal(Code):
    INVALID = "{cause}"
    UNKNOWN_TASK = "no task has this id"
    UNKNOWN_OUTCOME = "{outcome} is no outcome; write done, retry, cancel"
    NO_INVENTORY = "this block keeps no inventory; start it with one"
    NOT_STORED = "it could not be stored: {cause}"
    DIFFERENT_TASK = (
        "this id belongs to a different task, with {differences}; "
        "amend that task, or give this one a new id"
    )
    OTHER_TIMES = (
        "this id belongs to a different task, with {differences}; "
        "times count from acceptance, so amend that task to change them"
    )
    QUEUE_FULL = "the queue is full: it holds {limit} unfinished tasks; send it again later"
    AFTER_UNKNOWN = "it comes after task {task}, which has not been accepted; send that first"
    AFTER_CANCELLED = "it comes after task {task}, which was cancelled; leave that out of `after`"
    AFTER_FAILED = "it comes after task {task}, which has failed; resolve that"
    NEEDS_FAILED = "it needs the load or the place of task {task}, which has failed; resolve that"
    IS_DONE = "it is done"
    WAS_CANCELLED = "it was cancelled"
    PICK_HAS_BEGUN = "its pick has begun; amend its destination to send the load elsewhere"
    CRANE_SILENT = (
        "{crane} cannot be heard, and may have begun its {stop}; look, and resolve task {task}"
    )
    STOP_UNDER_WAY = (
        "{crane} would go on with its {stop}; let that end, or abandon it in manual mode"
    )
    CRANE_AT_WORK = "{crane} is at work on it; pause first, or wait"
    STILL_ON_HOOK = "{crane} still carries its load; land that by hand first, or cancel or amend it"
    DIG_ON_HOOK = (
        "{crane} has lifted load {load} out of its way; land that at {place}, "
        "or put it back and retry"
    )
    LOAD_IN_USE = (
        "{crane} is moving load {load} there, for task {task}; "
        "wait for its drop, or resolve that task"
    )
    DOES_NOT_FIT = "{cause}; correct the inventory first"
    NOTHING_TO_AMEND = "give a destination, release, due time, priority or crane"
    TOO_LATE_TO_AMEND = "its {stop} has begun, so its {what} can no longer change"
    CARRIER_CANNOT_REACH = "{crane} has its load and cannot reach {place}; choose another place"
    FOLLOWER_NEEDS_LOAD = "task {task} is to fetch its load from {place}; cancel that first"
    AWAITS_CRANE = "{crane} has yet to confirm that it will not begin its stop"


class RefusedError(InputError):
    """A request that is not carried out. Nothing has changed."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(str(reason))
        self.reason = reason
