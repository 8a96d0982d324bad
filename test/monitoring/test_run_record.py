import csv
import os

from support.yards import plain_site, task

from crane_twin.control.dispatch.script import Script
from crane_twin.control.messages import CraneStatus, MoveStatus, Restrictions, TaskState, TaskStatus
from crane_twin.control.settings import Settings
from crane_twin.monitoring.outcome import Outcome
from crane_twin.monitoring.run_end import RunEnd
from crane_twin.monitoring.run_record import RunRecord
from crane_twin.monitoring.trace import MeasuredTrace

SITE, SETTINGS = plain_site(), Settings()
STANDING = CraneStatus(0.0, 1, 1, 1, True, 0, 0.0, "", "", "has no task")


def move(stamp, state, kind="direct"):
    return MoveStatus(stamp, "a", 1, kind, state, "west", "x=10 y=0", "x=20 y=0", pick_start=1001.0)


def record_of(*tasks):
    return RunRecord(SITE, SETTINGS, tasks, origin=1000.0)


def test_answer_about_a_task_that_has_yet_to_arrive_does_not_end_it():
    record = record_of(task("a", 10, 20, arrival=50))
    record.status(TaskStatus(1010.0, "a", TaskState.REJECTED, "no task has this id"))
    assert record.at_work
    record.status(TaskStatus(1050.0, "a", TaskState.REJECTED, "it is out of reach"))
    assert not record.at_work


def test_move_whose_last_status_was_lost_ends_when_its_task_did():
    record = record_of(task("a", 10, 20))
    record.move(move(1010.0, TaskState.CARRYING))
    record.status(TaskStatus(1099.0, "a", TaskState.DONE, predicted_finish=1040.0))
    (row,) = Outcome(record).results()
    assert (row.state, row.pick_start, row.drop_end) == ("done", 1, 40)
    assert not record.at_work


def test_run_goes_on_while_a_cancelled_tasks_dig_is_on_the_hook():
    record = record_of(task("a", 10, 20))
    record.move(move(1010.0, TaskState.CARRYING, "dig"))
    record.status(TaskStatus(1011.0, "a", TaskState.CANCELLED))
    assert record.at_work
    record.move(move(1030.0, TaskState.DONE, "dig"))
    assert not record.at_work


def test_block_that_waits_for_goals_forgets_finished_tasks():
    record = RunRecord(SITE, SETTINGS)
    for number in range(50):
        for state in TaskState.ACCEPTED, TaskState.DONE, TaskState.DONE:
            record.status(TaskStatus(1.0, str(number), state))
    assert (record.count(), record.statuses, record.tasks) == ("50 of 50", {}, {})


def test_attended_run_waits_for_its_operator_only_while_one_holds_the_cranes():
    def ends(status):
        record = record_of(task("a", 10, 20))
        end = RunEnd(record, SETTINGS, Script(list(record.tasks.values())), attended=True)
        record.status(TaskStatus(1000.0, "a", TaskState.ACCEPTED, blocked=True))
        for record.now in range(1000, 1100):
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
