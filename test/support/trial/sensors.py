"""A sensor that fails while its crane is at work, and the engineer who puts it right.

The times in docs/safety.md hold for one fault at a time, so they are checked only for a fault that
comes alone, on a flawless link. After one amid other mishaps, the work must still get done.
"""

import math

from crane_twin.control.messages import DriveAction, Verdict
from crane_twin.control.safety.requests import Request
from crane_twin.model.site import TOWARD
from crane_twin.simulation.crane import GANTRY, HOIST, SensorFault
from crane_twin.simulation.lossy_link import LinkFaults

_FAR = 0.5  # m from its target, beyond which a stuck axis must be noticed
_LONGEST_SEARCH = 40.0  # s for a moment at which the sensor matters
_KINDS = "stuck", "live velocity", "no velocity", "bounce", "drift", "load"
_DRIFT, _LONGEST_FAULT = 1.5, 3.0  # m/s and s


def fail_sensor(trial, alone=True):
    loop, rng = trial.loop, trial.rng
    weather = loop.link.faults
    if alone:
        loop.link.faults = LinkFaults()
    yield rng.uniform(2, 12) * trial.pace
    index = yield from trial.take_crane()
    crane = loop.rail.cranes[index]
    axis = rng.randrange(len(crane.body.positions))
    kind = rng.choice([*_KINDS, "stuck"])
    deadline = loop.now + _LONGEST_SEARCH
    while loop.now < deadline and not (
        _is_carrying(crane) if kind == "load" else abs(_way(crane, axis)) > 2 * _FAR
    ):
        yield 0
    if loop.now < deadline:
        trial.count("sensor faults", f"{kind}, crane {index}, axis {axis}")
        if kind == "load":
            yield from _drop_load_signal(crane)
        else:
            yield from _fail(trial, index, axis, kind, alone)
    trial.give_back(index)
    loop.link.faults = weather


def _is_carrying(crane):
    speed, way = crane.body.velocities[GANTRY], _way(crane, GANTRY)
    return crane.body.loaded and abs(speed) > 1 and abs(way) > 4


def _way(crane, axis):
    """Return the way from an axis's reading to where the crane's own controls are taking it."""
    command, reading = crane._command, crane.state().positions[axis]
    if command.action is DriveAction.BRAKE:
        return 0.0
    if not crane.handling:
        return command.targets[axis] - reading if axis < len(command.targets) else 0.0
    if axis != HOIST:
        return 0.0
    return (crane._cycle.height if crane._cycle else crane._hoist.travel_height) - reading


def _drop_load_signal(crane):
    crane.wear.load_signal = False
    yield 0
    crane.wear.load_signal = None


def _fail(trial, index, axis, kind, alone):
    loop, judge, rng = trial.loop, trial.judge, trial.rng
    crane = loop.rail.cranes[index]
    start = crane.body.positions[axis]
    judge.blind = True
    crane.wear.sensors[axis] = {
        "stuck": SensorFault(start, 0.0),
        "live velocity": SensorFault(start),
        "no velocity": SensorFault(velocity=0.0),
        "bounce": SensorFault(offset=rng.choice([-1, 1]) * rng.uniform(3, 8)),
        "drift": SensorFault(),
    }[kind]
    if kind == "drift":
        began, rate = loop.now, rng.choice([-_DRIFT, _DRIFT])
        while loop.now < began + _LONGEST_FAULT:
            crane.wear.sensors[axis] = SensorFault(offset=rate * (loop.now - began))
            yield 0
    elif kind in ("stuck", "live velocity"):
        yield from _expect_hold(trial, index, axis) if alone else [_LONGEST_FAULT]
    else:
        yield 0 if kind == "bounce" else 1
    crane.wear.sensors.clear()
    yield from _put_right(trial, index, axis, start if kind in ("stuck", "live velocity") else None)
    judge.blind = False


def _expect_hold(trial, index, axis):
    """Check that a stuck axis is driven for no longer than stated, and stays held."""
    loop, judge, settings = trial.loop, trial.judge, trial.loop.settings
    crane, limits = loop.rail.cranes[index], list(loop.site.cranes[index].axes.values())[axis]
    ramp = math.sqrt(4 * settings.position_tolerance / limits.acceleration)
    allowed = max(settings.response_time + ramp, 4 * settings.period) + 3 * settings.period
    allowed += trial.scenario.disturbances.delay * 2
    if axis == HOIST:  # Every stop here is so near the top that the spreader may have landed.
        allowed += 2 * loop.site.handling_time + settings.stall_time
    if crane.wear.sensors[axis].velocity is None:
        allowed += 3 * settings.period + 1 / (0.5 * limits.speed_loaded)
    began, direction = loop.now, math.copysign(1.0, _way(crane, axis))
    while not loop.statuses[index].fault:
        if _way(crane, axis) * direction <= _FAR:
            return  # It is no longer sent that way, so the time no longer holds.
        if loop.now > began + allowed:
            judge.complain(f"sensor: axis {axis} of crane {index} is stuck, and still driven")
            return
        yield 0
    yield 4 * settings.period
    if trial.rng.random() < 0.5:
        loop.restart(f"controller_{index}")
    yield trial.rng.uniform(0, 6)
    for number, supervisor in loop.supervisors.items():
        if not supervisor.standing_by:
            answer = supervisor.operate(loop.clock(f"supervisor_{number}"), Request("resume"))
            if answer.verdict is not Verdict.REFUSED:
                judge.complain(f"sensor: resume is taken with axis {axis} of crane {index} stuck")


def _put_right(trial, index, axis, stuck_at):
    """Take the crane by hand, jog the axis, and leave it in a safe place."""
    loop = trial.loop
    crane, other = loop.rail.cranes[index], loop.rail.cranes[1 - index].body
    positions = crane.body.positions
    crane.drive_by_hand()
    yield 2
    while any(crane.body.velocities) or any(other.velocities):
        yield 0
    away = -TOWARD[index] if axis == GANTRY else -1.0
    # A controller that restarts would suspect the very position at which it stuck.
    last = positions[axis] if stuck_at is None else stuck_at + 0.15 * away
    for jog in 0.3, -0.3, 0.0:
        positions[axis] = last + jog
        yield 2
    low, high = loop.site.runway
    furthest = TOWARD[index] * other.positions[GANTRY] - loop.site.separation.distance - 1e-3
    on_the_runway = min(max(positions[GANTRY], low - 0.2), high + 0.2)
    positions[GANTRY] = TOWARD[index] * min(TOWARD[index] * on_the_runway, furthest)
    yield 2
    while any(low < positions[GANTRY] < high for low, high in trial.judge.closures.values()):
        yield 0  # It was put there by hand, which no closure can prevent.
    trial.troubled.add(loop.site.cranes[index].name)
