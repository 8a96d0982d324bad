"""Why the predictor has a crane wait, and its alarms. Each follows the crane's name."""

from __future__ import annotations

from enum import unique

from crane_twin.model.reasons.reason import Code


@unique
class Wait(Code):
    NO_PLAN = "there is no plan yet"
    NEW_PLAN = "it waits for a new plan"
    EARLIER_TASK = "waits for task {task}"
    RELEASE = "waits for the release of task {task}"
    LANE = "waits for room in a lane for task {task}"
    SET_OFF = "waits to set off for task {task}"
    GIVES_WAY = "{avoidance}"
    COMES_SECOND = "gives way to {other}'s task {task}, which comes first"
    RECALLED = "holds back the {stop} of task {task}"
    GATE = "may not make the {stop} of task {task}: {cause}"
    NO_WAY = (
        "has no way round the obstacles to x = {x:g}, y = {y:g} m; open what is closed, "
        "or drive it clear of them"
    )
    CONFIRMING = "has its {stop} of task {task} confirmed"
    WITH_OPERATOR = "is with its operator"
    CANNOT_GO_ON = "cannot go on with task {task}: {cause}"
    PARKS = "is withdrawn, and parks at its own end"
    ALL_BLOCKED = "has no task that it can do now; task {task} waits: {cause}"
    IDLE = "has no task"
    SILENT = "has a controller that is silent"


@unique
class Alarm(Code):
    JOURNAL = "the journal fails: {cause}"
    RULE_FAILED = "dispatch rule {rule} {cause}; in_order carries on until the predictor restarts"
    STRAY_LOAD = "holds a load that belongs to no task; set that down by hand"
    SITE_CHANGED = "has task {task}, which no longer fits this site; resolve it"
    JAMMED = (
        "could not unlock the load of task {task} at {place}; land it by hand, or resolve the task"
    )
    LOAD_LOST = "has lost the load of task {task}; pick it up again, or resolve the task"
    STOP_OVERDUE = "gets nowhere with {work}: it began, and should have taken {seconds:g} s"
    OFF_TARGET = (
        "gets nowhere with {work}: its {axis} stands {metres:.3f} m from where it was sent, "
        "and position_tolerance is {tolerance:g} m; check the {axis} position sensor and the drive"
    )
    NOT_AT_REST = (
        "gets nowhere with {work}: its {axis} reports {speed:.3f} m/s over its place, "
        "and speed_tolerance is {tolerance:g} m/s"
    )
    NO_WAY = "gets nowhere with {work}: it {cause}"
    NOT_BEGUN = (
        "gets nowhere with {work}: it stands over the place, and does not begin; "
        "check each position sensor and the PLC, then pause and resume"
    )
    GRIDLOCK = "and {other} wait for each other: {waits}"


@unique
class Objection(Code):
    """Why a stop fails the gate."""

    NO_PLACE = "its place has yet to be chosen"
    NOT_THERE = "load {load} is not at {place}"
    COVERED = "load {load} is under load {above}"
    NO_ROOM = "{cause}"
    OTHER_HEIGHT = "load {load} would be at {actual}, {height:g} m up, and not at {place}"
