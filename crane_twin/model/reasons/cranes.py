"""Why a crane stands or is held, and what it is doing otherwise."""

from __future__ import annotations

from dataclasses import dataclass

from crane_twin.model.reasons.reason import Code, Reason


class Problem(Code):
    """Why a crane's state cannot be relied on. It clears by itself. Each follows a crane's name."""

    NOT_REPORTED = "has not reported yet"
    STATE_STALE = "has stopped reporting: its state is stale"
    CRANE_CLOCK = "reports by a clock that {skew}"
    UNREADABLE = "cannot be read: {cause}"
    SIGNAL_MISSING = "reports no position or no velocity"
    SIGNAL_NOT_FINITE = "reports a position or velocity that is not finite"
    OFF_THE_RUNWAY = "reports x = {x:.1f} m, which is off the runway"
    OTHER_CONTROLLER = "is commanded by another controller, so this one stands by"
    NO_ECHO = "does not acknowledge commands"
    COMMAND_REFUSED = "does not acknowledge commands: {cause}"
    FALSE_ECHO = "acknowledges a command that was never sent"
    RESUME_UNSTORED = "is still held: its controller cannot store the resume; check its disk"
    POSITION_SUSPECT = "has a position that is not believed until it changes"
    NOT_STANDING = (
        "must stand still before it can be commanded, and speed_tolerance is {tolerance:g} m/s"
    )


def _stuck(axis: str) -> str:
    return (
        f"does not move as commanded: its {axis} position stays at {{position:.2f}} m, and may be "
        f"wrong; check the {axis} position sensor and the drive, and jog the {axis} by hand"
    )


def _disagreeing(axis: str) -> str:
    return (
        f"reports a {axis} position that disagrees with its velocity, at {{position:.2f}} m; "
        f"check both {axis} sensors, and jog the {axis} by hand"
    )


class Fault(Code):
    """Why a crane must not go on without `resume`. Each follows a crane's name."""

    MANUAL_MODE = "is in manual mode{detail}"
    DRIVE_FAULT = "has a fault{detail}"
    UNCOMMANDED_MOTION = "moved without a command: its {axis} is {metres:.2f} m astray"
    OUTSIDE_STRETCH = "is outside its stretch, {stretch}"
    GANTRY_STUCK = _stuck("gantry")
    TROLLEY_STUCK = _stuck("trolley")
    HOIST_STUCK = _stuck("hoist")
    GANTRY_SIGNALS = _disagreeing("gantry")
    TROLLEY_SIGNALS = _disagreeing("trolley")
    HOIST_SIGNALS = _disagreeing("hoist")


class Held(Code):
    """Why both cranes stand until `resume`. A fault keeps its own code."""

    PAUSED = "paused by request"
    POWER_CUT = "the power is cut"
    FAULT = "{crane} {fault}; waiting for resume"
    HELD_BEFORE_RESTART = "{words}"
    HOLD_UNREADABLE = "{path} cannot be read: {cause}"


class Halt(Code):
    """Why the supervisor gives a crane no limit. It ends by itself."""

    STARTING = "starting"
    CONTROLLER_SILENT = "{crane}'s controller is silent"
    CONTROLLER_CLOCK = "the clock of {crane}'s controller {skew}"
    CONTROLLER_SETUP = "{crane}'s controller {difference}"
    CRANE_PROBLEM = "{crane} {problem}"
    CLAIM_NOT_FINITE = "{crane}'s claim is not finite"
    PREDICTOR_SILENT = "the predictor is silent"
    PREDICTOR_CLOCK = "the clock of the predictor {skew}"
    PREDICTOR_SETUP = "the predictor {difference}"
    NOT_IN_CHARGE = "both cranes must first answer the supervisor"
    NOWHERE_TO_STAND = "the closed stretches leave a crane nowhere to stand; open one"
    CONFINED = "it is withdrawn within {stretch}"
    BEING_RESTORED = "it is being restored"
    LANDING_BY_HAND = "an operator is landing a load"
    ORDER_UNUSABLE = "its order is unusable"


class Activity(Code):
    """What a crane with no fault or problem is doing. Each follows a crane's name."""

    WITH_OPERATOR = "is with its operator at {place}"
    SUPERVISOR_SILENT = "is stopped: the supervisor is silent"
    STOPPED = "is stopped: {reason}"
    HANDLING = "is making the {kind} of task {task}"
    HOISTING = "is hoisting"
    LOAD_UNRECORDED = "waits for the predictor to record its load"
    RAIL_NOT_CLEAR = "waits for {other} to clear the rail"
    KEPT_TO_STRETCH = "must keep to {stretch}"
    OBSTRUCTED = "has an obstacle in its way, and no order that leads round it"
    TRAVELLING = "is on its way to the {kind} of task {task}"
    AS_SENT = "{words}"


class Difference(Code):
    """How one node differs from another."""

    CLOCK_AHEAD = "is about {seconds:.0f} s ahead"
    CLOCK_BEHIND = "is about {seconds:.0f} s behind, or its messages take that long"
    OTHER_SITE = "runs on site {theirs}, but the supervisor on {ours}"
    OTHER_SETTINGS = (
        "and the supervisor differ in the {parts}; "
        "restart every node with the same site file and settings"
    )


@dataclass(frozen=True)
class _Relayed(Reason):
    cause: str

    @property
    def name(self) -> str:
        return self.cause or super().name


def relayed(cause: str, reason: Reason) -> Reason:
    """Return a reason that passes on another node's words, under the code that came with them."""
    return _Relayed(reason.code, reason.values, cause)


def as_sent(code: str, words: str) -> Reason:
    """Return a reason that came in a message, where it is a code and words."""
    return relayed(code, Activity.AS_SENT(words=words))
