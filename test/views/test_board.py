from crane_twin.views.board import Board, work_of


def block(*tasks, **changes):
    rows = [dict(zip(("state", "predicted_finish", "blocked"), row, strict=True)) for row in tasks]
    quiet = {"hold": "", "failed": [], "alarms": [], "alarm_codes": []}
    return {"time": 100.0, "simulated": True, "done": 1200, "tasks": rows, **quiet, **changes}


def test_tasks_are_counted_once_each_and_the_last_finish_is_given():
    tasks = ("carrying", 130, False), ("accepted", 1500, False), ("accepted", 300, False)
    assert work_of(block(*tasks)) == Board(
        work="Tasks: 1,200 done, 1 in hand, 2 waiting", finish="Predicted finish: 1,500 s"
    )


def test_finish_says_how_many_tasks_it_leaves_out_and_follows_the_runs_clock():
    start = {"time": 40.0, "at": "2026-03-02T06:00:00", "dated": True}
    tasks = ("picking", 160, False), ("accepted", None, True)
    board = work_of(block(*tasks, start=start, failed=[{"id": "7"}]))
    assert board.work == "Tasks: 1,200 done, 1 in hand, 0 waiting, 1 blocked, 1 failed"
    assert board.finish == "Predicted finish: 06:02:00, for 1 of 2 tasks"


def test_held_block_predicts_no_finish():
    assert work_of(block(("carrying", 130, False), hold="paused")).finish == ""


def test_only_alarms_that_are_no_cranes_are_on_the_board():
    codes = [{"crane": "west"}, {"crane": ""}]
    board = work_of(block(alarms=["west is stuck", "the journal fails"], alarm_codes=codes))
    assert board.alarm == "ALARM: the journal fails"
