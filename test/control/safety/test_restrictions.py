"""Holds, withdrawals, closures and manual landings, on the closed loop."""

import math
from dataclasses import replace

import pytest
from support.loops import Loop, goal
from support.yards import at, plain_site

from crane_twin.control.dispatch.execution.executor import Executor
from crane_twin.control.messages import Closure, Order, Restrictions, TaskGoal, TaskState, Verdict
from crane_twin.control.safety.hold import from_words
from crane_twin.control.safety.store import RestrictionFile
from crane_twin.model.errors import InputError
from crane_twin.simulation.disturbances import Disturbances

DONE = Verdict.DONE, ""


def started(*goals, **options):
    loop = Loop(*goals, **options)
    loop.run(2)
    return loop


def done(loop, task):
    loop.until(lambda: loop.status(task).state is TaskState.DONE, 1000)
    return loop.status(task).crane


def test_hold_survives_a_change_to_a_supervisor_with_files_of_its_own():
    loop = started(goal("a", 70, 10, 1), own_holds=True)
    assert loop.operate("pause") == DONE
    loop.frozen = {"supervisor_0"}
    loop.restart("supervisor_1")
    loop.power_cut(3)
    loop.run(10)
    x = loop.x(0)
    loop.run(30)
    assert (loop.x(0), loop.activity(0)) == (x, "is stopped: paused by request")
    assert loop.operate("resume", supervisor=1) == DONE
    loop.frozen = {"supervisor_1"}
    loop.finish()


def test_closure_is_kept_but_not_promised_while_a_controller_cannot_store_it(tmp_path):
    folder, complaints = tmp_path / "state", []
    loop = Loop()
    loop.stores["controller_0"] = RestrictionFile(folder / "journal", "west", complaints.append)
    loop.restart("controller_0")
    loop.run(2)
    folder.rmdir()
    answer = loop.operate("close", "pit", (40, 60), seconds=5)
    assert answer == (Verdict.PENDING, "west's controller has yet to store it")
    assert len(complaints) == 1
    folder.mkdir()
    assert loop.operate("close", "pit", (40, 60), seconds=5) == DONE


def test_stored_restrictions_come_back_whole_or_are_refused(tmp_path):
    journal = tmp_path / "journal"
    kept = Restrictions(7, "ü", (Closure("pit", 1.0, 2.0, 1),), causes=from_words("ü"))
    RestrictionFile(journal, "node", pytest.fail, "plain").update(kept)
    assert RestrictionFile(journal, "node", pytest.fail, "plain").restrictions == kept
    with pytest.raises(InputError, match="is of site 'plain', not 'other'"):
        RestrictionFile(journal, "node", pytest.fail, "other")
    path = tmp_path / "journal.node.json"
    path.write_text(path.read_text().replace("2.0", "1.5"))
    with pytest.raises(InputError, match="is damaged"):
        RestrictionFile(journal, "node", pytest.fail, "plain")


@pytest.mark.parametrize("dispatch", ["in_order", "reorder"])
def test_withdrawn_crane_sets_down_its_load_parks_and_hands_on_what_it_may(dispatch):
    goals = goal("hooked", 90, 70, 2), goal("any", 95, 85), goal("named", 80, 75, 2)
    loop = started(goals[0], dispatch=dispatch)
    loop.until(lambda: loop.dispatcher.ledger.moves)
    loop.submit(*goals[1:])
    loop.until(lambda: loop.bodies[1].loaded)
    assert loop.operate("withdraw", "east") == DONE
    assert (done(loop, "hooked"), done(loop, "any")) == ("east", "west")
    assert loop.submit(goal("new", 99, 98)).crane == "west"
    loop.power_cut(2)
    done(loop, "new")
    assert (loop.x(1), loop.activity(1)) == (110, "is withdrawn, and parks at its own end")
    assert loop.status("named").blocked
    assert "east is withdrawn" in loop.status("named").reason
    assert loop.operate("restore", "2") == DONE
    assert done(loop, "named") == "east"


def test_task_that_a_withdrawn_crane_had_set_off_for_goes_to_the_other_and_is_done_once():
    for periods in range(0, 40, 2):
        loop = started(goal("a", 92, 80, pick_time=0))
        loop.run(0.2 * periods)
        loop.operate("withdraw", "east")
        loop.finish()
        assert [move.state for move in loop.moves].count(TaskState.DONE) == 1
        assert not any(body.loaded for body in loop.bodies)


def test_other_crane_works_beside_one_that_is_switched_off_through_any_restart():
    loop = started()
    loop.switch_off(1)
    loop.frozen = {"controller_1"}
    loop.submit(goal("clear", 75, 10), goal("near", 85, 20))
    loop.run(5)
    assert loop.operate("withdraw", "east", (90, 110)) == DONE
    loop.power_cut(2)
    assert done(loop, "clear") == "west"
    loop.run(100)
    assert "east is withdrawn within x = 90 to 110 m" in loop.status("near").reason
    assert "east's controller is silent" in loop.operate("restore", "east").message
    loop.switch_on(1)
    loop.frozen = set()
    loop.run(4)
    assert loop.operate("restore", "east") == DONE
    done(loop, "near")


def test_stretch_that_does_not_hold_the_last_known_claim_is_refused():
    loop = started(goal("a", 60, 70, 2))
    loop.switch_off(1)
    loop.run(5)
    answer = loop.operate("withdraw", "east", (80, 110))
    assert answer.verdict is Verdict.REFUSED
    assert "does not hold east's last known claim, x = 60 to" in answer.message
    assert loop.supervisors[0].restrictions.withdrawals == ()


def test_crane_driven_by_hand_frees_the_other_until_it_is_seen_outside_its_stretch():
    loop = started(goal("a", 10, 40, 1), goal("b", 5, 45, 1))
    east = loop.rail.cranes[1]
    east.drive_by_hand(90)
    loop.run(3)
    assert "east is in manual mode" in loop.activity(0)
    assert loop.operate("withdraw", "east", (80, 110)) == DONE
    done(loop, "a")
    assert "manual mode" in loop.operate("restore", "east").message
    east.drive_by_hand(78)
    loop.until(lambda: loop.x(1) < 79.5)
    loop.run(4)
    assert (loop.speed(0), loop.operate("resume").verdict) == (0, Verdict.REFUSED)
    assert "east is outside its stretch, x = 80 to 110 m" in loop.activity(0)
    assert loop.operate("withdraw", "east", (70, 110)) == DONE
    done(loop, "b")


@pytest.mark.parametrize(("seen_later_by", "held"), [(0, False), (30, True)])
def test_supervisor_that_missed_a_confinement_judges_only_by_what_it_saw_since(seen_later_by, held):
    loop = started()
    loop.restart("supervisor_1")
    loop.run(2)
    sleeper, loop.frozen = loop.supervisors[1], {"supervisor_1"}
    at_home = loop.statuses[1]
    loop.rail.cranes[1].drive_by_hand(80)
    loop.until(lambda: loop.x(1) == 80 and loop.standing)
    loop.run(1)
    loop.switch_off(1)
    assert loop.operate("withdraw", "east", (75, 85)) == DONE
    seen = at_home._replace(stamp=at_home.stamp + seen_later_by)
    sleeper.observe(seen.stamp, 1, seen)
    loop.frozen = {"supervisor_0", "controller_1"}
    loop.run(10)
    assert not sleeper.standing_by
    assert ("east is outside its stretch" in sleeper.hold) == held


def test_withdrawing_a_faulty_crane_does_not_lift_a_pause():
    loop = started(goal("a", 10, 40, 1))
    loop.rail.cranes[1].drive_by_hand()
    loop.run(1)
    loop.operate("pause")
    assert loop.operate("withdraw", "east", (90, 110)) == DONE
    loop.run(5)
    assert loop.activity(0) == "is stopped: paused by request"


@pytest.mark.parametrize("dispatch", ["in_order", "reorder"])
def test_tasks_that_need_a_closed_stretch_wait_and_the_others_go_on(dispatch):
    loop = started(dispatch=dispatch)
    assert loop.operate("close", "pit", (40, 60)) == DONE
    loop.submit(
        goal("inside", 50, 10), goal("across", 11, 90), goal("low", 5, 39), goal("high", 95, 61)
    )
    loop.power_cut(1)
    assert (done(loop, "low"), done(loop, "high")) == ("west", "east")
    assert all("'pit' is closed" in loop.status(name).reason for name in ("inside", "across"))
    loop.run(1)
    assert "'pit' is closed" in loop.activity(0)
    assert loop.operate("open", "pit") == DONE
    loop.finish()


def test_blocked_task_says_closing_for_as_long_as_a_gantry_may_be_inside():
    loop = Loop(goal("out", 50, 10, 1), goal("later", 45, 5, release=500.0))
    loop.until(lambda: loop.rail.cranes[0].handling)

    def says(words):
        return words in loop.status("later").reason

    assert loop.operate("close", "pit", (40, 60), seconds=5).verdict is Verdict.PENDING
    assert says("'pit' is closing, so ")
    loop.until(lambda: says("'pit' is closed, so "))
    assert loop.x(0) < 40
    loop.until(lambda: "'pit' is closed" in loop.activity(0))
    loop.rail.cranes[0].drive_by_hand(45)
    loop.until(lambda: loop.x(0) > 41)
    assert says("'pit' is closing, so ")


def test_close_returns_only_once_neither_crane_can_enter_at_whatever_moment():
    for seconds in range(0, 110, 7):
        loop = started(goal("a", 50, 5, 1), goal("b", 55, 95, 2))
        loop.run(seconds)
        assert loop.operate("close", "pit", (40, 60)) == DONE
        for _ in range(300):
            assert not any(40 <= loop.x(crane) <= 60 for crane in (0, 1)), seconds
            loop.step()
        loop.operate("open", "pit")
        loop.finish()
        assert loop.least_gap >= 10


def test_closure_is_closing_for_as_long_as_a_gantry_may_be_in_it():
    loop = started(goal("a", 50, 5, 1))
    loop.until(lambda: loop.x(0) == 50)
    loop.operate("close", "pit", (40, 60), seconds=1)
    assert loop.operate("close", "far", (70, 75), seconds=2) == DONE
    while loop.x(0) >= 40:
        assert [status.restrictions.closing for status in loop.statuses.values()] == [("pit",)] * 2
        loop.step()
    assert loop.operate("close", "pit", (40, 60)) == DONE
    assert loop.statuses[0].restrictions.closing == ()
    loop.rail.cranes[0].drive_by_hand(45)
    loop.until(lambda: loop.x(0) > 41)
    assert loop.statuses[1].restrictions.closing == ("pit",)


def test_closure_is_not_clear_while_a_gantry_position_is_stuck():
    loop = started(goal("a", 30, 5, 1), disturbances=Disturbances(stuck_position=8, seed=1))
    loop.run(8)
    answer = loop.operate("close", "pit", (50, 60), seconds=3)
    assert answer.verdict is Verdict.PENDING
    assert "check the gantry position sensor" in answer.message


@pytest.mark.parametrize(("end", "warned"), [(80, False), (81, True), (95, True)])
def test_confining_both_cranes_too_near_each_other_gets_a_warning(end, warned):
    loop = started()
    loop.operate("withdraw", "east", (90, 110))
    answer = loop.operate("withdraw", "west", (-10, end))
    assert (answer.verdict, "are not 10 m apart" in answer.message) == (Verdict.DONE, warned)


def test_restore_is_not_done_until_the_crane_has_left_the_others_stretch():
    loop = started()
    loop.operate("withdraw", "east", (90, 110))
    loop.operate("withdraw", "west", (-10, 95))
    assert loop.x(1) < 104
    assert loop.operate("restore", "east") == DONE
    assert loop.x(1) > 104.9


def test_supervisor_keeps_a_closure_whatever_the_predictor_orders(monkeypatch):
    loop = started()
    loop.operate("close", "pit", (40, 60))
    reckless = Order(gantry=80.0), Order(gantry=20.0)
    monkeypatch.setattr(Executor, "orders", lambda *_: reckless)
    loop.run(60)
    assert (loop.x(0), loop.x(1)) == (39.9, 60.1)
    assert loop.activity(0) == "must keep to x = -10 to 39.9 m"


def test_crane_driven_across_a_closure_by_hand_is_not_sent_back_through_it():
    loop = started()
    loop.operate("close", "pit", (20, 30))
    loop.rail.cranes[0].drive_by_hand(40)
    loop.until(lambda: loop.x(0) == 40 and loop.standing)
    loop.rail.cranes[0].hand_back()
    loop.run(2)
    assert loop.operate("resume") == DONE
    loop.run(30)
    assert loop.x(0) > 30


def test_close_says_why_it_is_not_done_while_a_held_crane_is_inside():
    loop = started()
    loop.operate("pause")
    answer = loop.operate("close", "gate", (-1, 5), seconds=10)
    assert answer == (
        Verdict.PENDING,
        "west is not clear of it yet, and is stopped: paused by request",
    )


@pytest.mark.parametrize(
    ("request_", "verdict", "words"),
    [
        (("withdraw", "north"), Verdict.INVALID, "'north' is an unknown crane"),
        (("close", "pit", (60, 40)), Verdict.INVALID, "is reversed"),
        (("close", "pit", (math.nan, 40)), Verdict.INVALID, "two finite numbers"),
        (("close", "pit", (200, 300)), Verdict.INVALID, "off the runway"),
        (("close", "\n", (40, 60)), Verdict.INVALID, "needs a name"),
        (("open", "pit"), Verdict.INVALID, "no stretch is closed as 'pit'"),
        (("close", "all", (-10, 105)), Verdict.REFUSED, "west and east cannot leave"),
        (("withdraw", "east", (-5, 110)), Verdict.REFUSED, "leaves west nowhere to stand"),
    ],
)
def test_bad_request_gets_its_cause_and_changes_nothing(request_, verdict, words):
    loop = started()
    answer = loop.operate(*request_)
    assert answer.verdict is verdict
    assert words in answer.message
    assert loop.supervisors[0].restrictions == Restrictions()


def landing_loop(*more):
    lane = replace(at(20), name="Lane", manual=True)
    loop = Loop(
        TaskGoal("truck", "x=5 y=0", "Lane", "1"), *more, site=plain_site(places={"Lane": lane})
    )
    loop.until(lambda: loop.status("truck").state is TaskState.DROPPING)
    loop.rail.cranes[0].drive_by_hand()
    return loop


@pytest.mark.parametrize("restart", [False, True])
def test_operator_lands_a_load_and_hands_back_while_the_other_crane_works_on(restart):
    loop = landing_loop(goal("deep", 21, 60, 1), goal("b", 50, 90, 2), goal("c", 51, 91, 2))
    loop.run(3)
    loop.bodies[0].positions[1] += 0.6
    for node in loop.nodes * restart:
        loop.restart(node)
    done(loop, "c")
    assert loop.activity(0) == "is with its operator at Lane"
    loop.rail.cranes[0].land_by_hand()
    loop.run(3)
    loop.rail.cranes[0].hand_back()
    loop.finish()
    assert (loop.status("truck").state, loop.supervisors[0].hold) == (TaskState.DONE, "")


def test_crane_makes_the_drop_itself_if_the_operator_hands_back_without():
    loop = landing_loop()
    loop.run(3)
    loop.rail.cranes[0].hand_back()
    loop.finish()
    assert not loop.bodies[0].loaded


def test_gantry_that_moves_during_a_landing_holds_both_cranes():
    loop = landing_loop(goal("b", 50, 90, 2))
    loop.run(2)
    loop.rail.cranes[0].drive_by_hand(22)
    loop.run(2)
    assert "west is in manual mode" in loop.activity(1)


def test_crane_keeps_to_its_range_even_to_make_way():
    site = plain_site()
    east = replace(site.cranes[1], range=(30.0, 102.0), trolley_range=(0.0, 5.0))
    loop = started(goal("a", 92, 10, 1), site=replace(site, cranes=(site.cranes[0], east)))
    assert "outside east's range" in loop.submit(goal("b", 20, 50, 2)).reason
    assert loop.submit(goal("c", 93, 50, 1)).refused
    loop.finish()
    assert loop.x(1) == 102
