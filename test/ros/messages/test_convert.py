import pytest

from crane_twin import load_site, load_tasks, msg, predict
from crane_twin.control import messages
from crane_twin.model.plan import Plan
from crane_twin.resources import shipped
from crane_twin.ros.messages.convert import from_message, plan_message, to_seconds, to_time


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
        (messages.Action, msg.AvoidanceCommand),
        (messages.DriveAction, msg.DriveCommand),
        (messages.DriveMode, msg.DriveState),
    ],
)
def test_constants_agree_with_the_messages(enum, message):
    assert [getattr(message, member.name) for member in enum] == list(enum)


@pytest.mark.parametrize(
    "name", ["TaskGoal", "TaskStatus", "Order", "Orders", "AvoidanceCommand", "CraneStatus"]
)
def test_fields_agree_with_the_messages(name):
    assert getattr(messages, name)._fields == tuple(getattr(msg, name).get_fields_and_field_types())
