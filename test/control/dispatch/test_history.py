"""The history's entries for alarms, restrictions and other nodes' commands."""

import json

from support.loops import Loop, goal

from crane_twin.simulation.disturbances import Disturbances


def entries(loop, kind):
    return [one for one in map(json.loads, loop.journal.history(0, 1000)) if one["kind"] == kind]


def test_alarm_is_entered_once_when_it_begins_and_once_when_it_ends():
    loop = Loop(goal("a", 20, 30, 1), disturbances=Disturbances(short=0.08))
    loop.until(lambda: loop.alarms)
    loop.run(30)
    loop.cancel("a")
    loop.until(lambda: not loop.alarms)
    loop.run(1)
    codes = [[alarm["code"] for alarm in one["alarm_codes"]] for one in entries(loop, "alarm")]
    assert codes == [["off_target"], []]


def test_hold_is_never_entered_as_lifted_by_a_power_cut():
    loop = Loop()
    loop.run(5)
    loop.operate("pause")
    loop.power_cut(2)
    loop.run(20)
    assert {one["hold"] for one in entries(loop, "restriction")} == {"paused by request"}
    loop.operate("resume")
    loop.run(2)
    assert entries(loop, "restriction")[-1]["hold"] == ""


def test_note_that_is_sent_twice_is_stored_once():
    loop = Loop()
    for token in "first", "first", "second":
        loop.dispatcher.desk.note(0.0, {"words": "pause", "token": token})
    assert [one["token"] for one in entries(loop, "command")] == ["first", "second"]
