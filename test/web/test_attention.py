"""What the page asks an operator to attend to."""

from support.yards import plain_site

from crane_twin.control.messages import Closure, HoldCause, Restrictions
from crane_twin.model.reasons.cranes import Fault, Halt, Held, Problem
from crane_twin.model.reasons.orders import Alarm
from crane_twin.monitoring.proximity import Level, Proximity
from crane_twin.web.attention import ADVICE, attention
from crane_twin.web.board import Rail


def names(*tables):
    return {name.lower() for table in tables for name in table.__members__}


def test_every_alarm_has_advice_and_all_advice_has_a_code():
    assert names(Alarm) <= set(ADVICE) <= names(Alarm, Fault, Halt, Held, Problem)


def test_alarms_come_first_each_with_its_commands():
    restrictions = Restrictions(
        hold="east has a fault",
        causes=(HoldCause("east", "drive_fault", "east has a fault"),),
        closures=(Closure("lamp", 1, 2, 0), Closure("pit", 50, 60, 1)),
        closing=("pit",),
    )
    overview = {
        "alarms": ["west could not unlock the load of task 7"],
        "alarm_codes": [{"crane": "west", "code": "jammed", "task": "7"}],
        "cranes": [],
        "failed": [],
        "tasks": [{"id": name, "blocked": True, "waits_for": "pit is closed"} for name in "89"],
    }
    items = attention(plain_site(), Rail(restrictions=restrictions), True, overview, "")
    assert [(item.headline, list(item.actions)) for item in items] == [
        ("Held", [("resume", ""), ("confine", "east")]),
        ("Alarm", [("resolve", "7")]),
        ("Closing", [("open", "pit")]),
        ("Blocked", [("amend", "8"), ("cancel", "8")]),
        ("Closed", [("open", "lamp")]),
    ]
    assert items[3].words == "task 8 and 1 more: pit is closed"


def test_gap_is_not_known_while_a_gantrys_position_is_in_doubt():
    clear = Proximity(Level.CLEAR, "", gap=40.0)
    stuck = Restrictions(hold="stuck", causes=(HoldCause("west", "gantry_stuck", "stuck"),))
    assert Rail(proximity=clear).gap == 40
    assert Rail(proximity=clear, restrictions=stuck).gap is None
