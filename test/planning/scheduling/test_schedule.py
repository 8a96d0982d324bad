import math
import random
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import current_thread, main_thread

import pytest
from support.orders import shortest_schedule, tasks_sharing_slots
from support.yards import at, plain_site, random_site, task

from crane_twin import InputError, predict, schedule, verify
from crane_twin.model.precedence import stack_turns
from crane_twin.planning.scheduling import search
from crane_twin.planning.scheduling.bound import lower_bound
from crane_twin.planning.scheduling.rules import links_of


@pytest.fixture(autouse=True)
def _impatient(monkeypatch, machine_code):
    """A search without a time limit then ends soon, and does not depend on the machine."""
    monkeypatch.setattr(search, "_PATIENCE", 2)


def best(site, tasks, **options):
    return schedule(site, tasks, time_limit=math.inf, **options)


def random_case(seed, count):
    rng = random.Random(seed)
    site = random_site(rng)
    return site, tasks_sharing_slots(rng, site, count)


def slot(number, x):
    return replace(at(x), slot=number)


@pytest.mark.parametrize("seed", range(20))
def test_result_is_valid_and_between_the_bound_and_the_input(seed):
    site, tasks = random_case(seed, 8)
    result = best(site, tasks, keep_cranes=seed % 2)
    assert verify(site, tasks, result.plan, rescheduled=True) == []
    assert verify(site, result.tasks, result.plan) == []
    assert result.plan.makespan <= result.given_makespan + 1e-5
    free = tasks if seed % 2 else [replace(task, crane=None) for task in tasks]
    bound = lower_bound(site, free, links_of(tasks, stack_turns(site, tasks)))
    assert result.lower_bound == pytest.approx(bound)
    assert bound <= result.plan.makespan + 1e-5
    assert result.predictable == (predict(site, result.tasks) == result.plan)


@pytest.mark.parametrize("seed", range(20))
def test_small_lists_get_the_best_of_all_schedules(seed):
    site, tasks = random_case(seed, 4)
    assert best(site, tasks).plan.makespan <= shortest_schedule(site, tasks) + 1e-5


def test_cranes_trade_tasks_unless_they_are_to_be_kept():
    tasks = [task("far", 90, 80, crane=0), task("near", 10, 20, crane=1), task("free", 0, 5)]
    for keep_cranes, far, near in (False, 1, 0), (True, 0, 1):
        cranes = {t.id: t.crane for t in best(plain_site(), tasks, keep_cranes=keep_cranes).tasks}
        assert cranes == {"far": far, "near": near, "free": 0}


def test_the_same_seed_gives_the_same_schedule():
    site, tasks = random_case(0, 10)
    assert best(site, tasks, seed=-7) == best(site, tasks, seed=-7)


def test_no_tasks_take_no_time():
    result = best(plain_site(), [])
    assert (result.tasks, result.plan.makespan, result.lower_bound) == ((), 0, 0)


def test_a_list_that_meets_the_bound_is_not_searched():
    calls = []
    result = best(plain_site(), [task("only", 10, 20)], progress=calls.append)
    assert (calls, result.plan.makespan) == ([], pytest.approx(result.lower_bound))


def test_no_time_returns_the_list_as_given():
    tasks = [task("far", 90, 80, crane=0), task("near", 10, 20, crane=1)]
    result = schedule(plain_site(), tasks, time_limit=0)
    assert (list(result.tasks), result.plan) == (tasks, predict(plain_site(), tasks))


def test_after_keeps_predict_from_jumping_the_queue_at_a_slot():
    tasks = [task("in", 0, slot(1, 80), crane=0), task("out", slot(1, 80), 100, crane=1)]
    result = best(plain_site(), tasks, keep_cranes=True)
    assert [t.after for t in result.tasks] == [(), ("in",)]
    assert verify(plain_site(), tasks, predict(plain_site(), result.tasks), rescheduled=True) == []


def test_a_cranes_list_is_reordered_when_after_needs_it():
    tasks = [task("second", 10, 20, crane=0, after=("first",)), task("first", 30, 40, crane=0)]
    assert [t.id for t in best(plain_site(), tasks).tasks] == ["first", "second"]


def test_after_against_the_order_at_a_slot_is_refused():
    tasks = [task("a", 0, slot(1, 50), after=("b",)), task("b", slot(1, 50), 100)]
    with pytest.raises(InputError, match="use a slot in list order"):
        best(plain_site(), tasks)


@pytest.mark.parametrize("limit", [-1, math.nan])
def test_a_senseless_time_limit_is_refused(limit):
    with pytest.raises(InputError, match="time limit"):
        schedule(plain_site(), [], time_limit=limit)


def test_ctrl_c_returns_the_best_so_far():
    site, tasks = random_case(1, 40)
    seen = []

    def press(progress):
        seen.append(progress.makespan)
        signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    result = best(site, tasks, progress=press)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert result.interrupted
    assert len(seen) == 1
    assert result.plan.makespan <= seen[0] + 1e-5 < result.given_makespan


def test_it_runs_outside_the_main_thread():
    site, tasks = random_case(2, 5)
    with ThreadPoolExecutor() as pool:
        assert pool.submit(best, site, tasks).result() == best(site, tasks)


def drops(plan):
    return {s.task: s.end for crane in plan.cranes for s in crane.stops if s.kind == "drop"}


@pytest.mark.parametrize("seed", range(4))
def test_a_late_release_does_not_slow_the_other_tasks(seed):
    rng = random.Random(seed)
    tasks = [task(number, rng.uniform(0, 100), rng.uniform(0, 100)) for number in range(6)]
    ends = drops(best(plain_site(), [*tasks, task("late", 0, 5, release=7200)]).plan)
    assert ends.pop("late") == pytest.approx(7226)
    assert max(ends.values()) <= best(plain_site(), tasks).plan.makespan + 1e-5


def test_of_equal_makespans_the_one_with_short_tasks_first_is_chosen():
    tasks = [task(time, 0, 0, crane=0, pick_time=time) for time in (90, 10, 50)]
    site = plain_site(places={"gate": at(0)})
    assert [t.id for t in best(site, tasks, keep_cranes=True).tasks] == ["10", "50", "90"]


@pytest.mark.parametrize("seed", range(10))
def test_small_lists_get_the_best_service_of_all_schedules(seed):
    site, tasks = random_case(seed, 4)
    rng = random.Random(seed)
    tasks = [
        replace(
            t, priority=rng.choice([1, 3]), due=rng.uniform(0, 400), arrival=rng.choice([0, 90])
        )
        for t in tasks
    ]

    def cost(ends):
        return sum(
            t.priority * (ends[t.id] - max(t.arrival, t.release) + 3 * max(ends[t.id] - t.due, 0))
            for t in tasks
        )

    result = best(site, tasks, objective="service")
    assert verify(site, tasks, result.plan, rescheduled=True) == []
    assert result.service == pytest.approx(cost(drops(result.plan)))
    assert result.service <= min(result.given_service, shortest_schedule(site, tasks, cost)) + 1e-5


def test_an_unknown_objective_is_refused():
    with pytest.raises(InputError, match="choose makespan or service"):
        schedule(plain_site(), [], objective="speed")


def test_every_core_anneals(monkeypatch):
    threads, anneal = set(), search.Search._anneal
    monkeypatch.setattr(search, "cores", lambda: 3)
    monkeypatch.setattr(
        search.Search,
        "_anneal",
        lambda *args: (threads.add((args[-1], current_thread() is main_thread())), anneal(*args)),
    )
    best(*random_case(0, 6))
    assert threads == {(0, True), (1, False), (2, False)}
