import csv
import os

from support.loops import Loop, goal
from support.stocked_yards import block, order, stocked
from support.yards import plain_site, task

from crane_twin.control.goals import goals_from
from crane_twin.control.messages import CraneStatus, Restrictions, TaskGoal, TaskState
from crane_twin.control.settings import Settings
from crane_twin.files.script import Script
from crane_twin.monitoring.outcome import Outcome
from crane_twin.monitoring.run_end import RunEnd
from crane_twin.monitoring.run_record import RunRecord
from crane_twin.monitoring.trace import MeasuredTrace
from crane_twin.simulation.player import Player

SITE, SETTINGS = plain_site(), Settings()
STANDING = CraneStatus(0.0, 1, 1, 1, True, 0, 0.0, "", "", "has no task")


def followed(loop, script=None, origin=0.0, **options):
    record = RunRecord(SITE, SETTINGS, script or Script(), origin, **options)
    record.follow(loop.journal.history(0, 10_000))
    return record


def test_answer_about_a_task_that_has_yet_to_arrive_does_not_end_it():
    script = Script([task("a", 10, 500, arrival=50)])
    loop, player = Loop(), Player(script)
    loop.submit(TaskGoal("a", "", ""), TaskGoal("a", "Nowhere", "x=1 y=0"))
    assert followed(loop, script).at_work
    player.play(50.0, loop.dispatcher.desk)
    record = followed(loop, script)
    assert not record.at_work
    assert "no crane can reach" in Outcome(record).reason("a")


def test_record_that_starts_late_has_all_that_the_ledger_has():
    loop = Loop(goal("a", 10, 20, due=5.0, load="coil"))
    loop.finish()
    loop.restart("predictor")
    (row,) = Outcome(followed(loop, detailed=True)).results()
    done = loop.moves[-1]
    assert (row.state, row.load, row.due) == ("done", "coil", 5)
    assert (row.pick_start, row.drop_end) == (done.pick_start, done.drop_end)


def test_run_goes_on_while_a_cancelled_tasks_dig_is_on_the_hook():
    site = block(overhang=10)
    script = Script([order(site, "a", "", "East", "under")])
    loop = Loop(*goals_from(script.tasks), site=site, inventory=stocked(site, B5_R1="under top"))
    loop.until(lambda: any(body.loaded for body in loop.bodies))
    assert loop.cancel("a").state is TaskState.CANCELLED
    assert followed(loop, script).at_work
    loop.until(lambda: not loop.dispatcher.ledger.moves)
    assert not followed(loop, script).at_work


def test_block_that_waits_for_goals_forgets_finished_tasks_and_those_of_earlier_runs():
    loop = Loop(*(goal(str(number), 1, 2, pick_time=0, drop_time=0) for number in range(5)))
    loop.until(lambda: loop.status("1").state is TaskState.DONE)
    origin = loop.now
    loop.finish()
    record = followed(loop, origin=origin)
    assert (record.count(), record.tasks, record.moves) == ("3 of 3", {}, {})


def test_attended_run_waits_for_its_operator_only_while_one_holds_the_cranes():
    loop = Loop(goal("a", 10, 20, 1, release=99.0))
    loop.run(1)
    loop.operate("withdraw", "west")
    loop.until(lambda: loop.status("a").blocked, 5)

    def ends(status):
        record = followed(loop, Script([task("a", 10, 20)]))
        end = RunEnd(record, SETTINGS, attended=True)
        for record.now in range(100):
            for crane in 0, 1:
                end.observe(crane, status._replace(stamp=record.now))
        return end.reached

    assert ends(STANDING)
    assert not ends(STANDING._replace(restrictions=Restrictions(1, "paused by request")))
    assert not ends(STANDING._replace(problem="has stopped reporting"))


def test_trace_of_real_cranes_has_a_row_a_period_and_outlasts_a_restart(tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text("of an earlier run\n")
    os.utime(path, (500, 500))
    for periods in range(3), range(3, 5):
        trace = MeasuredTrace(path, SITE, 1000.0, 0.2)
        for period in periods:
            trace.add(1, 1000 + period / 5 - 0.07, (90.0 - period, 0.0))
            trace.add(0, 1000 + period / 5, (float(period), 0.0))
        trace.close()
    rows = list(csv.DictReader(path.read_text().splitlines()))
    found = [tuple(float(row[k]) for k in ("time", "west_gantry", "east_gantry")) for row in rows]
    assert found == [(period / 5, period, 90 - period) for period in range(5)]
