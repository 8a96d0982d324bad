from support.yards import at

from crane_twin import Task
from crane_twin.model.service import Service


def test_turn_time_runs_from_the_later_of_arrival_and_release_and_counts_only_done_tasks():
    tasks = [
        Task("a", at(1), at(2), arrival=10, release=30, due=100),
        Task("b", at(1), at(2), arrival=50, due=400),
        Task("left", at(1), at(2), due=1),
    ]
    assert Service.of(tasks, {"a": 130, "b": 350}).lines() == [
        "Turn time: mean 200.0 s, 95th percentile 300.0 s, longest 300.0 s",
        "Late tasks: 1 of 2, by 30.0 s in all",
    ]
    assert Service.of(tasks, {}) is None


def test_95th_percentile_of_a_hundred_turns_is_the_95th():
    tasks = [Task(str(number), at(1), at(2)) for number in range(1, 101)]
    assert Service.of(tasks, {task.id: int(task.id) for task in tasks}).p95_turn == 95


def test_service_is_given_by_type_and_by_the_hour_in_which_a_task_was_ready():
    tasks = [
        Task("a", at(1), at(2), type="vessel", due=100),
        Task("b", at(1), at(2), type="truck", release=3500),
        Task("c", at(1), at(2), type="truck", release=3600),
    ]
    assert Service.of(tasks, {"a": 130, "b": 3700, "c": 4000}).lines()[2:] == [
        "  type truck: 2 done; mean 300.0 s, 95th percentile 400.0 s, longest 400.0 s",
        "  type vessel: 1 done; mean 130.0 s, 95th percentile 130.0 s, longest 130.0 s; "
        "late 1 of 1, by 30.0 s in all",
        "  hour 1: 2 done; mean 165.0 s, 95th percentile 200.0 s, longest 200.0 s; "
        "late 1 of 1, by 30.0 s in all",
        "  hour 2: 1 done; mean 400.0 s, 95th percentile 400.0 s, longest 400.0 s",
    ]
