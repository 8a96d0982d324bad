from enum import IntEnum
from itertools import count
from typing import NamedTuple, get_args, get_origin, get_type_hints

import pytest
from rclpy.serialization import deserialize_message, serialize_message

from crane_twin import load_site, load_tasks, msg, predict
from crane_twin.control import messages
from crane_twin.model.plan import Plan
from crane_twin.resources import shipped
from crane_twin.ros.messages.convert import (
    from_message,
    plan_message,
    to_message,
    to_seconds,
    to_time,
)

MIRRORED = [
    kind for name, kind in vars(messages).items() if hasattr(kind, "_fields") and hasattr(msg, name)
]


def test_plan_survives_its_message():
    site = load_site(shipped("config") / "stacking_site.yaml")
    plan = predict(site, load_tasks(shipped("config") / "stacking_tasks.csv", site))
    message = plan_message(plan, 12.5, "a test")
    assert (from_message(Plan, message), message.makespan) == (plan, plan.makespan)


@pytest.mark.parametrize("seconds", [0.0, 0.2, 1e-6, 3599.9999999999, 1_800_000_000.123456])
def test_stamp_is_stable_after_one_trip(seconds):
    once = to_seconds(to_time(seconds))
    assert once == pytest.approx(seconds, abs=1e-9)
    assert to_seconds(to_time(once)) == once


@pytest.mark.parametrize(
    ("enum", "message"),
    [
        (messages.TaskState, msg.TaskStatus),
        (messages.Verdict, msg.Answer),
        (messages.Action, msg.AvoidanceCommand),
        (messages.DriveAction, msg.DriveCommand),
        (messages.DriveMode, msg.DriveState),
    ],
)
def test_constants_agree_with_the_messages(enum, message):
    assert [getattr(message, member.name) for member in enum] == list(enum)


def filled(hint, numbers):
    """Return a value of a type in which no field has its default, and no two are alike."""
    if get_origin(hint) is tuple:
        return tuple(filled(get_args(hint)[0], numbers) for _ in range(2))
    if hasattr(hint, "_fields"):
        hints = get_type_hints(hint)
        return hint(**{name: filled(hints[name], numbers) for name in hint._fields})
    return max(hint) if issubclass(hint, IntEnum) else hint(next(numbers))


def test_every_message_is_tested_here():
    with_the_plan = {"Plan", "CranePlan", "Stop", "Avoidance"}
    with_the_inventory = {"Inventory", "Load"}
    defined = {path.stem for path in shipped("msg").glob("*.msg")}
    defined.remove("History")  # It holds text, and the core has no such value.
    assert defined - with_the_plan - with_the_inventory == {kind.__name__ for kind in MIRRORED}


@pytest.mark.parametrize("kind", MIRRORED, ids=lambda kind: kind.__name__)
def test_every_field_survives_the_wire(kind):
    value = filled(kind, count(2))
    message = to_message(value)
    back = from_message(kind, deserialize_message(serialize_message(message), type(message)))
    joints = {"targets", "speeds", "positions", "velocities"} & set(kind._fields)
    assert back == value._replace(**dict.fromkeys(joints, ()))


def test_field_on_one_side_only_is_an_error():
    class Closure(NamedTuple):
        name: str
        low: float
        high: float
        side: int

    with pytest.raises(TypeError, match="Closure and its message differ in cranes_below, side"):
        to_message(Closure("lane", 0.0, 1.0, 1))
