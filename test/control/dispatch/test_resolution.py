"""Stops that fail, and what an operator can do about a task."""

import math
from contextlib import closing
from dataclasses import replace

import pytest
from support.loops import Loop, goal
from support.yards import at, plain_site

from crane_twin import Inventory, Load, load_site
from crane_twin.control.dispatch.ledger.journal import Journal, JournalError
from crane_twin.control.dispatch.requests.desk import Request, resolve_in_journal
from crane_twin.control.messages import TaskGoal, TaskState, Verdict
from crane_twin.model.places import locate
from crane_twin.model.site import HIGHEST_TIER, Hoist
from crane_twin.resources import shipped
from crane_twin.simulation.disturbances import Disturbances

JAMMED = goal("a", 20, 30, 1), goal("b", 40, 45, 2, after=("a",)), goal("c", 5, 8, 1)


def mend(loop):
    loop.rail.disturbances = replace(loop.rail.disturbances, pick_jam=math.inf, drop_jam=math.inf)


def count_jams(loop, crane=0):
    """Return a list that grows with each lock or unlock that fails."""
    wear, jams = loop.rail.cranes[crane].wear, []
    jammed = wear.jams
    wear.jams = lambda body: jammed(body) and not jams.append(loop.now)
    return jams


@pytest.mark.parametrize("repeats", [False, True], ids=["new PLC", "released PLC"])
def test_pick_is_tried_three_times_then_fails_by_name_and_the_others_go_on(repeats):
    loop = Loop(*JAMMED, disturbances=Disturbances(pick_jam=20, repeat_stops=repeats))
    jams = count_jams(loop)
    loop.until(lambda: len(jams) == 2)
    loop.run(4)
    loop.restart("predictor")
    loop.finish()
    assert len(jams) == 3
    assert [loop.status(name)[2:4] for name in "abc"] == [
        (TaskState.FAILED, "west's pick at 'x=20 y=0' did not lock in 3 tries"),
        (TaskState.FAILED, "it comes after task a, which failed"),
        (TaskState.DONE, ""),
    ]
    assert "which has failed" in loop.submit(goal("d", 1, 2, after=("a",))).reason


def test_task_that_needs_a_failed_tasks_load_or_cell_fails_with_it():
    goals = goal("a", 20, 30, 1), goal("load", 30, 35), goal("cell", 5, 20), goal("free", 6, 7)
    loop = Loop(*goals, disturbances=Disturbances(pick_jam=20))
    loop.finish()
    assert [loop.status(item.id).state.name for item in goals] == ["FAILED"] * 3 + ["DONE"]


@pytest.mark.parametrize(
    ("outcome", "states", "drops"),
    [("retry", "DONE DONE", 3), ("done", "DONE DONE", 2), ("cancel", "CANCELLED CANCELLED", 1)],
)
def test_resolving_a_failed_task_settles_what_came_after_it_too(outcome, states, drops):
    loop = Loop(*JAMMED, disturbances=Disturbances(pick_jam=20))
    loop.finish()
    assert loop.resolve("b", "retry").message.startswith("it comes after task a, which has failed")
    mend(loop)
    assert loop.resolve("a", outcome).verdict is Verdict.DONE
    loop.finish()
    assert " ".join(loop.status(name).state.name for name in "ab") == states
    assert sum(move.state is TaskState.DONE for move in loop.moves) == drops


def stuck_drop():
    goals = goal("a", 10, 20, 1), goal("b", 60, 70, 2, release=60), goal("c", 80, 25, 2, release=60)
    loop = Loop(*goals, disturbances=Disturbances(drop_jam=20, repeat_stops=True))
    jams = count_jams(loop)
    loop.until(lambda: loop.status("b").state is TaskState.DONE)
    loop.restart("predictor")
    loop.run(60)
    assert len(jams) == 1
    return loop


def test_failed_drop_keeps_its_crane_standing_with_an_alarm_while_the_other_works():
    loop = stuck_drop()
    assert (loop.x(0), loop.bodies[0].loaded) == (20, True)
    assert loop.alarms[0].startswith("west could not unlock the load of task a at x=20")
    assert loop.status("a").blocked
    assert "west could not unlock" in loop.status("c").reason


@pytest.mark.parametrize("remedy", ["retry", "by hand", "done", "cancel"])
def test_work_goes_on_once_a_failed_drop_is_put_right(remedy):
    loop = stuck_drop()
    mend(loop)
    if remedy != "by hand":
        assert loop.resolve("a", remedy).verdict is Verdict.DONE
    if remedy != "retry":
        loop.run(1)
        assert loop.alarms
        loop.bodies[0].loaded = False
    loop.finish()
    assert loop.status("a").state.name == ("CANCELLED" if remedy == "cancel" else "DONE")
    assert (loop.status("c").state, loop.alarms) == (TaskState.DONE, [])


def test_retry_that_is_sent_twice_to_a_silent_crane_leaves_the_load_on_its_hook():
    loop = stuck_drop()
    mend(loop)
    loop.frozen = {"controller_0"}
    loop.run(3)
    assert loop.resolve("a", "retry") == loop.resolve("a", "retry") == (Verdict.DONE, "")
    loop.frozen = set()
    loop.until(lambda: loop.status("a").state is TaskState.DONE, 30)


def test_task_that_failed_before_the_clock_stepped_back_is_retried_at_once():
    loop = Loop(disturbances=Disturbances(pick_jam=20))
    loop.step_clock(7200)
    loop.submit(JAMMED[0])
    loop.finish()
    loop.step_clock(-3600)
    mend(loop)
    loop.dispatcher.desk.ask(loop.clock("predictor"), Request("resolve", "a", "retry"))
    loop.until(lambda: loop.status("a").state is TaskState.DONE, 60)


def test_goal_that_needs_a_task_that_has_already_failed_is_rejected():
    loop = Loop(JAMMED[0], disturbances=Disturbances(pick_jam=20))
    loop.finish()
    for late in goal("load", 30, 35), goal("cell", 5, 20):
        assert "of task a, which has failed" in loop.submit(late).reason
    assert not loop.submit(goal("free", 6, 7)).refused


def test_resolve_is_refused_for_a_pick_that_a_pause_has_only_suspended():
    loop = Loop(goal("a", 0, 60, 1))
    loop.until(lambda: loop.status("a").state is TaskState.PICKING)
    loop.operate("pause")
    assert "would go on with its pick" in loop.resolve("a", "cancel").message
    loop.operate("resume")
    loop.finish()


def factory_loop(*ends):
    goals = (TaskGoal(str(number), *pair) for number, pair in enumerate(ends))
    return Loop(*goals, site=load_site(shipped("config") / "factory_site.yaml"))


def test_task_that_is_marked_done_in_its_first_leg_gets_no_second():
    loop = factory_loop(("Goods in", "Dispatch"))
    loop.until(lambda: loop.x(0) > 20)
    loop.bodies[0].loaded = False
    loop.run(5)
    assert loop.resolve("0", "done").verdict is Verdict.DONE
    loop.run(60)
    assert (loop.status("0").state, {m.move for m in loop.moves}) == (TaskState.DONE, {"first_leg"})


def test_task_that_waits_for_a_full_handover_place_lets_the_one_that_empties_it_pass():
    drops = ("Cutting", "Transfer"), ("Press", "Transfer")
    loop = factory_loop(*drops, ("Transfer", "Paint"), ("Transfer", "Welding"))
    loop.finish()
    assert [move.task for move in loop.moves if move.state is TaskState.CARRYING] == [*"0213"]


def stocked_loop(*loads, goals):
    site = load_site(shipped("config") / "stacking_site.yaml")
    inventory = Inventory.of(site, (Load(name, locate(site, text)) for name, text in loads))
    return Loop(*goals, site=site, inventory=inventory)


def test_correction_at_any_moment_before_a_pick_is_refused_or_leaves_no_crane_standing():
    outcomes = set()
    for seconds in range(9, 17):
        loop = stocked_loop(("box", "B1-R1"), goals=[TaskGoal("a", "", "B2-R1", "1", load="box")])
        loop.run(seconds)
        outcomes.add(loop.ask("put", "box", "B1-R2").verdict)
        loop.until(lambda loop=loop: loop.status("a").state is TaskState.DONE, 200)
    assert outcomes == {Verdict.DONE, Verdict.INVALID}


def test_task_is_not_marked_done_onto_a_full_stack():
    loop = stocked_loop(
        ("box", "B9-R1"), goals=[TaskGoal("a", "", "B2-R1", load="box", release=99.0)]
    )
    for tier in range(1, HIGHEST_TIER + 1):
        loop.ask("put", str(tier), "B2-R1")
    assert "is full" in loop.resolve("a", "done").message
    assert loop.dispatcher.inventory.loads["box"].place.slot == 81


def test_alarm_of_a_crane_that_is_switched_off_ends_once_its_task_is_resolved():
    loop = stuck_drop()
    loop.switch_off(0)
    loop.run(3)
    loop.operate("withdraw", "west", (15, 25))
    loop.resolve("a", "done")
    loop.run(1)
    assert loop.alarms == []


def test_resolve_leaves_a_task_alone_that_its_crane_is_carrying():
    loop = Loop(goal("a", 10, 60, 1))
    loop.until(lambda: loop.x(0) > 20)
    assert loop.resolve("a", "done") == (
        Verdict.REFUSED,
        "west is at work on it; pause first, or wait",
    )
    assert (
        loop.resolve("a", "finish").verdict is loop.resolve("z", "done").verdict is Verdict.INVALID
    )
    loop.finish()
    assert loop.x(0) == 60


def test_task_marked_done_on_the_way_to_its_pick_is_never_picked():
    loop = Loop(goal("a", 60, 10, 1))
    loop.run(5)
    assert loop.resolve("a", "done").verdict is Verdict.DONE
    loop.run(100)
    assert {move.state.name for move in loop.moves} == {"ACCEPTED", "CANCELLED"}


def test_cancel_is_answered_while_the_controller_is_dead_and_resolve_takes_the_operators_word():
    loop = Loop(goal("a", 60, 10, 1))
    loop.run(5)
    loop.frozen = {"controller_0"}
    loop.run(2)
    answer = loop.cancel("a")
    assert answer.refused
    assert answer.reason.startswith("west cannot be heard, and may have begun its pick")
    assert loop.resolve("a", "cancel").verdict is Verdict.DONE
    assert loop.status("a").state is TaskState.CANCELLED


@pytest.mark.parametrize("kind", ["pick", "drop"])
def test_stop_is_recorded_if_everything_restarts_while_the_hoist_rises(kind):
    site = plain_site()
    west = replace(site.cranes[0], hoist=Hoist(1.0, 0.5, 0.5, travel_height=8.0))
    for periods in range(0, 30, 3):
        goals = goal("a", 10, 50, 1), goal("b", 45, 5, 2), goal("c", 0, 3, 1)
        loop = Loop(
            *goals,
            site=replace(site, cranes=(west, site.cranes[1])),
            disturbances=Disturbances(delay=0.2),
        )
        loop.until(lambda loop=loop: loop.bodies[0].loaded)
        loop.until(lambda loop=loop: loop.bodies[0].loaded == (kind == "pick"))
        loop.run(0.2 * periods)
        loop.power_cut()
        loop.until(lambda loop=loop: loop.alarms or not loop.dispatcher.ledger.tasks)
        assert loop.alarms == []


def site_with(**places):
    return plain_site(places={name: replace(at(x), name=name) for name, x in places.items()})


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "journal.sqlite3"
    goals = TaskGoal("kept", "A", "B"), TaskGoal("gone", "A", "C"), TaskGoal("moved", "D", "B")
    with closing(Journal(path)) as journal:
        Loop(*goals, site=site_with(A=10, B=20, C=30, D=40), journal=journal)
    return path


def test_tasks_that_no_longer_fit_wait_with_the_cause_and_the_rest_go_on(path):
    with closing(Journal(path)) as journal:
        loop = Loop(site=site_with(A=10, B=20, D=45, New=50), journal=journal)
        loop.run(200)
        assert loop.status("kept").state is TaskState.DONE
        assert "task gone waits until it is resolved: it no longer fits" in loop.remarks[0]
        assert "'D' or 'B' has moved by 5.0 m" in loop.remarks[1]
        assert "unknown place" in loop.resolve("gone", "retry").message
        assert loop.resolve("gone", "cancel").verdict is Verdict.DONE
        assert loop.resolve("moved", "retry").verdict is Verdict.DONE
        loop.until(lambda: loop.bodies[0].loaded or loop.bodies[1].loaded)
        assert 45 in (loop.x(0), loop.x(1))


def test_changed_limits_do_not_lock_anyone_out_of_their_journal(path):
    site = site_with(A=10, B=20, C=30, D=40)
    site = replace(site, runway=(-5.0, 120.0), separation=replace(site.separation, distance=14.0))
    with closing(Journal(path)) as journal:
        loop = Loop(site=site, journal=journal)
        loop.finish()
    assert {loop.status(name).state for name in ("kept", "gone", "moved")} == {TaskState.DONE}


def test_task_is_resolved_in_a_journal_that_no_block_has_open(path):
    site = site_with(A=10, B=20, D=40)
    assert resolve_in_journal(path, site, "gone", "cancel").status.state is TaskState.CANCELLED
    with closing(Journal(path)) as journal:
        assert [record.id for record in journal.unfinished()] == ["kept", "moved"]
    with pytest.raises(JournalError, match="there is no such file"):
        resolve_in_journal(path.with_name("other"), site, "gone", "cancel")
