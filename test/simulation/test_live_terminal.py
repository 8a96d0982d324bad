"""A running block with load types, zones and lanes."""

import pytest
from support.loops import Loop
from support.stocked_yards import block, stocked
from support.terminals import terminal, terminal_data, yard_of

import crane_twin
from crane_twin.control.dispatch.execution.gate import Gate
from crane_twin.control.messages import TaskGoal, TaskState, Verdict
from crane_twin.control.settings import Settings
from crane_twin.resources import shipped

SITE, SETTINGS = terminal(), Settings(period=0.5, timeout=2.5)


def running(*goals, stacks=None, site=SITE, **options):
    inventory = None if stacks is None else yard_of(site, *stacks)
    return Loop(*goals, site=site, settings=SETTINGS, inventory=inventory, **options)


def times(loop, load, state):
    return [move.stamp for move in loop.moves if move.load == load and move.state is state]


@pytest.mark.parametrize("stacks", [None, ["B5-R1: a", "B5-R2: b"]])
def test_second_drop_waits_for_its_lane_to_clear_and_its_crane_waits_empty(stacks):
    goals = [TaskGoal(n, f"B5-R{row}", "Quay 1", "west", load=n) for row, n in enumerate("ab", 1)]
    loop = running(*goals, stacks=stacks)
    loop.until(lambda: loop.status("a").state is TaskState.DONE)
    loop.restart("predictor")
    loop.until(lambda: "room in a lane" in loop.activity(0), 30)
    loop.finish()
    [dropped], [picked] = times(loop, "a", TaskState.DONE), times(loop, "b", TaskState.CARRYING)[:1]
    [dropping] = times(loop, "b", TaskState.DROPPING)
    assert 60 <= dropping - dropped < 65
    assert dropping - picked < 14  # The way takes 10.7 s.


@pytest.mark.parametrize("stacks", [None, ["B17-R1: a", "B17-R2: b"]])
def test_lane_without_a_time_is_cleared_on_an_operators_word(stacks):
    goals = [TaskGoal(n, f"B17-R{row}", "Truck", load=n) for row, n in enumerate("ab", 1)]
    loop = running(*goals, stacks=stacks)
    loop.run(200)
    assert loop.status("b").reason == "'Truck' has no room until load 'a' is taken away"
    assert not any(body.loaded for body in loop.bodies)
    assert loop.ask("remove", "a").verdict is Verdict.DONE
    loop.finish()


def test_no_crane_goes_for_a_load_that_its_vehicle_is_about_to_take_away():
    loop = running(TaskGoal("out", "", "Quay 1", load="a"), stacks=["B5-R1: a"])
    loop.until(lambda: loop.status("out").state is TaskState.DONE)
    assert "not in the yard" in loop.submit(TaskGoal("back", "", "any", load="a")).reason


def test_no_crane_picks_a_load_that_was_taken_from_its_lane_meanwhile():
    goals = TaskGoal("in", "Truck", "any", load="a"), TaskGoal("on", "", "Road", "west", load="a")
    loop = running(*goals, stacks=["B5-R1: b"])
    loop.until(lambda: loop.status("in").state is TaskState.CARRYING)
    assert loop.operate("pause").verdict is Verdict.DONE
    assert loop.resolve("in", "cancel").verdict is Verdict.DONE
    loop.operate("resume")
    loop.until(lambda: any(move.task.id == "on" for move in loop.dispatcher.ledger.moves.values()))
    assert loop.ask("remove", "a").verdict is Verdict.DONE
    loop.run(60)
    assert not any(body.loaded for body in loop.bodies)
    assert "not in the yard" in loop.status("on").reason


def test_other_work_goes_first_while_a_lane_is_full():
    goals = [TaskGoal(n, "", "Quay 1", "west", load=n) for n in "ab"]
    goals.append(TaskGoal("c", "", "Quay 2", "west", load="c"))
    loop = running(*goals, stacks=["B5-R1: a", "B5-R2: b", "B7-R1: c"])
    loop.finish()
    assert [move.load for move in loop.moves if move.state is TaskState.DONE] == ["a", "c", "b"]


def test_carried_load_takes_another_lane_when_one_is_put_in_its_own():
    loop = running(TaskGoal("a", "", "quay", load="a"), stacks=["B19-R1: a"])
    loop.until(lambda: loop.status("a").state is TaskState.CARRYING)
    assert loop.moves[-1].destination == "Quay 1"
    assert loop.ask("put", "truck", "Quay 1").verdict is Verdict.DONE
    loop.finish()
    assert loop.status("a").destination == "Quay 2"


def test_step_of_the_clock_does_not_clear_a_lane():
    loop = running(TaskGoal("a", "B5-R1", "Quay 1"))
    loop.finish()
    loop.dispatcher.clock_stepped(loop.now + 1000, 1000)
    assert loop.dispatcher.ledger.clears_at == pytest.approx(loop.now + 1060, abs=1)


def test_gate_holds_back_a_drop_in_a_full_lane():
    loop = running(TaskGoal("a", "B5-R1", "Quay 1"))
    loop.until(lambda: loop.status("a").state is TaskState.CARRYING)
    loop.ask("put", "truck", "Quay 1")
    loop.run(100)
    ledger = loop.dispatcher.ledger
    assert "it holds load 'truck'" in str(Gate(ledger).objection(ledger.moves[0]))
    assert "until load 'truck' is taken away" in loop.activity(0)
    assert not loop.alarms


@pytest.mark.parametrize("dispatch", ["in_order", "reorder"])
def test_buried_loads_that_are_announced_are_delivered_as_quickly_as_those_on_top(dispatch):
    def last_finish(*stacks):
        goals = [TaskGoal(n, "", "Road", "east", release=400, load=n) for n in "ax"]
        loop = running(*goals, stacks=stacks, dispatch=dispatch)
        loop.finish()
        return loop.now

    assert last_finish("B17-R1: a, b, c", "B13-R1: x, y") <= last_finish("B17-R1: a", "B13-R1: x")


def test_dig_ahead_is_given_up_for_real_work():
    announced = TaskGoal("a", "", "Quay 1", "west", release=900, load="a")
    loop = running(announced, stacks=["B15-R1: a, b", "B5-R1: x"])
    loop.until(lambda: loop.dispatcher.ledger.moves)
    loop.run(2)
    loop.submit(TaskGoal("x", "", "Quay 1", "west", load="x"))
    loop.until(lambda: times(loop, "b", TaskState.DONE), 200)
    assert [move.load for move in loop.moves if move.state is TaskState.DONE] == ["x", "b"]


def test_own_dig_is_moved_again_even_after_a_restart():
    site = block(bays=3, rows=1, tiers=2, overhang=10)
    inventory = stocked(site, B1_R1="a b", B2_R1="c", B3_R1="d e")
    goals = TaskGoal("out", "", "East", load="a"), TaskGoal("in", "West", "B2-R1", load="n")
    loop = Loop(*goals, site=site, settings=SETTINGS, inventory=inventory)
    loop.until(lambda: times(loop, "b", TaskState.DONE))
    loop.restart("predictor")
    loop.finish()
    assert loop.status("in").state is TaskState.DONE


def test_crane_that_alone_can_deliver_a_load_digs_ahead_for_it():
    site = terminal(runway=[0, 80])
    loop = running(
        TaskGoal("a", "", "Road", release=900, load="a"), stacks=["B5-R1: a, b"], site=site
    )
    loop.until(lambda: loop.moves)
    assert (loop.moves[0].move, loop.moves[0].crane) == ("dig", "east")


def test_carried_load_is_not_sent_to_a_zone_that_has_no_room():
    stacks = ["B6-R1: a dry40", "B13-R1: b", "B13-R2: c", "B17-R1: d", "B17-R2: e"]
    site = terminal(zones=terminal_data()["zones"] | {"far": {"bays": [13, 19]}})
    loop = running(TaskGoal("a", "", "Road", load="a"), stacks=stacks, site=site)
    loop.until(lambda: loop.status("a").state is TaskState.CARRYING)
    assert "no slot in reach has room" in loop.amend("a", destination="far").message
    assert loop.amend("a", destination="even").verdict is Verdict.DONE
    loop.finish()


def test_first_plan_holds_where_loads_come_in_by_the_lanes_that_others_leave_by():
    site, inventory = crane_twin.load_site("terminal"), shipped("config") / "terminal_inventory.csv"
    summary = crane_twin.shift(site, "terminal_tasks", inventory=inventory).summary
    assert summary["makespan"] == pytest.approx(summary["predicted_makespan"], rel=0.01)


def test_carried_load_is_not_sent_to_a_lane_in_which_another_stands():
    goals = [TaskGoal(n, f"B17-R{row}", "Truck", load=n) for row, n in enumerate("ab", 1)]
    loop = running(
        goals[0], goals[1]._replace(destination="Road"), stacks=["B17-R1: a", "B17-R2: b"]
    )
    loop.until(lambda: loop.status("a").state is TaskState.DONE)
    loop.until(lambda: loop.status("b").state is TaskState.CARRYING)
    assert "no room until load 'a'" in loop.amend("b", destination="Truck").message
    loop.finish()


def test_load_that_cannot_be_stacked_yet_gives_up_its_lane_to_the_one_in_its_way():
    out = TaskGoal("out", "", "Quay 1", load="a")
    new = TaskGoal("in", "Quay 1", "B5-R1", load="new", load_type="dry20")
    loop = running(out, new, stacks=["B6-R1: a dry40"])
    loop.finish()
    assert [loop.status(name).state for name in ("out", "in")] == [TaskState.DONE] * 2
