"""Between the core's values and ROS messages. Fields of the same name hold the same thing."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from functools import cache
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from builtin_interfaces.msg import Time
from rclpy.duration import Duration
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from crane_twin import msg
from crane_twin.control.goals import given, or_not_given
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.places import locate
from crane_twin.model.plan import Plan
from crane_twin.model.site import Place, Site

T = TypeVar("T")
_Cast = Callable[[Any], Any]
# The only fields that a value and its message do not share. Their senders fill them in.
_CARRIED_APART = {
    "DriveCommand": {"targets", "speeds", "trajectory"},  # in joint_trajectory
    "DriveState": {"positions", "velocities"},  # in joint_states
    "Plan": {"header", "cause", "makespan"},
    "Stop": {"move", "place", "load", "load_type", "weight"},  # in move_status
}


def to_time(seconds: float) -> Time:
    whole = int(seconds)
    carry, nanosec = divmod(round((seconds - whole) * 1e9), 10**9)
    return Time(sec=whole + carry, nanosec=nanosec)


def to_seconds(time: Time) -> float:
    return float(time.sec + time.nanosec / 1e9)


def to_message(value: Any) -> Any:
    """Return the message that has the name of a value's class."""
    kind, fields = _layout(value.__class__)
    return kind(**{name: cast(getattr(value, name)) for name, cast, _ in fields})


def from_message(kind: type[T], message: Any) -> T:
    """Return a message as the core's class of the same name."""
    _, fields = _layout(kind)  # type: ignore[arg-type]
    return kind(**{name: cast(getattr(message, name)) for name, _, cast in fields})


def plan_message(plan: Plan, origin: float, cause: str) -> Any:
    message = to_message(plan)
    message.header.stamp, message.cause, message.makespan = to_time(origin), cause, plan.makespan
    return message


def inventory_message(inventory: Inventory, stamp: float) -> Any:
    loads = [
        msg.Load(
            id=load.id,
            place=load.place.label,
            x=float(load.place.x),
            y=float(load.place.y),
            tier=load.place.tier,
            weight=float(or_not_given(load.weight)),
            load_type=load.load_type,
            leaves_at=float(or_not_given(load.leaves_at)),
        )
        for load in inventory
    ]
    return msg.Inventory(stamp=to_time(stamp), loads=loads)


def inventory_from(site: Site | None, message: Any) -> Inventory:
    """Return a message's inventory. Without a site, its places know nothing of slots.

    Raise `InputError` if the site lacks one of the places.
    """
    loads = (
        Load(
            id=load.id,
            place=locate(site, load.place)
            if site
            else Place(name=load.place, x=load.x, y=load.y, tier=load.tier),
            weight=given(load.weight),
            load_type=load.load_type,
            leaves_at=given(load.leaves_at),
        )
        for load in message.loads
    )
    return Inventory({load.id: load for load in loads})


def trajectory_message(
    axes: Mapping[str, Trajectory], times: Sequence[float], stamp: float
) -> JointTrajectory:
    """Return some joints' states at some times, the first of which is at `stamp`."""
    message = JointTrajectory(joint_names=list(axes))
    message.header.stamp = to_time(stamp)
    for nanoseconds, time in {round((time - times[0]) * 1e9): time for time in times}.items():
        states = [axis.at(time) for axis in axes.values()]
        message.points.append(
            JointTrajectoryPoint(
                positions=[knot.position for knot in states],
                velocities=[knot.velocity for knot in states],
                time_from_start=Duration(nanoseconds=nanoseconds).to_msg(),
            )
        )
    return message


def by_joint(wanted: list[str], names: list[str], values: Any) -> tuple[float, ...]:
    """Return the values of some joints. One that is missing reads as NaN, and is refused."""
    found = dict(zip(names, values, strict=False))
    return tuple(found.get(name, math.nan) for name in wanted)


@cache
def _layout(kind: Any) -> tuple[Any, list[tuple[str, _Cast, _Cast]]]:
    """Return a class's message type, and how each field that both have is cast out and in."""
    message, hints = getattr(msg, kind.__name__), get_type_hints(kind)
    fields = message.get_fields_and_field_types()
    unmatched = hints.keys() ^ fields.keys()
    if forgotten := unmatched ^ _CARRIED_APART.get(kind.__name__, set()):
        raise TypeError(f"{kind.__name__} and its message differ in {', '.join(sorted(forgotten))}")
    return message, [
        (name, to_time, to_seconds) if name == "stamp" else (name, *_casts(hint))
        for name, hint in hints.items()
        if name in fields
    ]


def _casts(hint: Any) -> tuple[_Cast, _Cast]:
    if hint in (Trajectory, Trajectory | None):
        return _flatten, _unflatten
    if get_origin(hint) is tuple:
        out, back = _casts(get_args(hint)[0])
        return lambda items: list(map(out, items)), lambda items: tuple(map(back, items))
    if hint in (bool, int, float):
        return hint, hint
    if isinstance(hint, type) and issubclass(hint, IntEnum):
        return int, hint
    if dataclasses.is_dataclass(hint) or hasattr(hint, "_fields"):
        return to_message, lambda message: from_message(hint, message)
    return str, str


def _flatten(trajectory: Trajectory | None) -> list[float]:
    return [float(value) for knot in trajectory.knots for value in knot] if trajectory else []


def _unflatten(values: Any) -> Trajectory | None:
    knots = tuple(Knot(*values[index : index + 4]) for index in range(0, len(values), 4))
    return Trajectory(knots) if knots else None
