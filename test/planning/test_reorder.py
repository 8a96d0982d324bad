import math
import random
import subprocess
import sys
from dataclasses import replace

import pytest
from support.orders import shortest_schedule, tasks_sharing_slots
from support.rolling import finishes, roll
from support.yards import as_moves, at, move, plain_site, random_site, task

from crane_twin.model.motion import Knot
from crane_twin.model.task import STOP_KINDS
from crane_twin.planning import reorder as module
from crane_twin.planning.predict import solve
from crane_twin.planning.reorder import reorder
from crane_twin.planning.scheduling.schedule import service
from crane_twin.planning.separation import least_gap
from crane_twin.planning.start import Start

SITE = plain_site()
pytestmark = pytest.mark.usefixtures("machine_code")


def any_crane(site, tasks):
    return {task.id: task.able_cranes(site) for task in tasks}


def live(site):
    def planner(now):
        return reorder(
            site,
            now.tasks,
            now.starts,
            pinned=now.pinned,
            choices=any_crane(site, now.tasks),
            order=now.order,
            recent=now.recent,
            **now.options,
        )

    return planner


def random_stream(seed, count):
    rng = random.Random(seed)
    site = random_site(rng, finite=True)
    site = replace(site, separation=replace(site.separation, braking=True, time_margin=0.0))
    stream, arrival = [], 0.0
    for given in tasks_sharing_slots(rng, site, count):
        arrival += rng.choice([0, rng.uniform(0, 30), rng.uniform(0, 200)])
        due, priority = rng.choice([None, arrival + 200]), rng.choice([1, 1, 5])
        stream.append(replace(given, arrival=arrival, due=due, priority=priority))
    return site, stream


def ids(solution):
    return [task.id for task in solution.moves]


@pytest.mark.parametrize("seed", range(40))
def test_every_plan_of_a_shift_keeps_the_cranes_apart_and_keeps_its_word(seed, monkeypatch):
    if seed % 2:  # A window so small that most of the queue lies outside it.
        monkeypatch.setattr(module, "_FIRST", 1)
        monkeypatch.setattr(module, "_URGENT", 2)
    site, stream = random_stream(seed, 14)
    steps = list(roll(site, stream, live(site), patience=60))
    assert finishes(steps).keys() == {task.id for task in stream}
    for now, solution, _ in steps:
        plan, before = solution.plan(), {task.id: task for task in now.tasks}
        assert least_gap(site, plan).distance > site.separation.distance - 1e-5
        assert sorted(ids(solution)) == sorted(before)
        stops = {(s.task, s.kind): s for crane in plan.cranes for s in crane.stops}
        for name in now.pinned:
            assert plan.cranes[before[name].crane].stops[0].task == name
        for given in solution.moves:
            assert given.crane in given.able_cranes(site)
            for kind in STOP_KINDS:
                earlier = [now.options["turns"].get((given.id, kind))]
                earlier += [(name, "drop") for name in given.after]
                ready = max([given.ready_at, *(stops[key].end for key in earlier if key in stops)])
                if (given.id, kind) in stops:
                    assert stops[given.id, kind].start >= ready - 1e-6


def test_a_shift_has_one_outcome_compiled_or_plain(plain_only, monkeypatch):
    monkeypatch.setattr(module, "_MOST_TRIALS", 400)
    site, stream = random_stream(3, 10)
    compiled = [solution for _, solution, _ in roll(site, stream, live(site), patience=60)]
    plain_only()
    assert [solution for _, solution, _ in roll(site, stream, live(site), patience=60)] == compiled


@pytest.mark.parametrize("seed", range(10))
def test_a_few_tasks_are_served_about_as_well_as_can_be(seed):
    site, stream = random_stream(seed, 4)
    tasks = [
        replace(t, origin=replace(t.origin, slot=None), after=(), crane=t.able_cranes(site)[0])
        for t in stream
    ]

    def cost(ends):
        return sum(
            t.priority * (ends[t.id] - t.ready_at + 3 * max(ends[t.id] - (t.due or math.inf), 0))
            for t in tasks
        )

    found = reorder(site, as_moves(tasks), choices=any_crane(site, tasks))
    assert service(found) <= 1.03 * shortest_schedule(site, tasks, cost)


@pytest.mark.parametrize(
    "urgent", [{"priority": 5}, {"due": 60}, {"arrival": -3000, "release": -3000}]
)
def test_priority_a_due_time_or_age_puts_a_longer_task_first(urgent):
    short, long = task("short", 0, 5, 0), task("long", 0, 40, 0)
    assert ids(reorder(SITE, as_moves([long, short]))) == ["short", "long"]
    assert ids(reorder(SITE, as_moves([short, replace(long, **urgent)]))) == ["long", "short"]


def test_a_task_changes_crane_only_if_it_may():
    far = [move("far", 95, 90, 0)]
    assert reorder(SITE, far, choices={"far": (0, 1)}).moves[0].crane == 1
    assert reorder(SITE, far).moves[0].crane == 0
    assert reorder(SITE, far, choices={"far": (0, 1)}, pinned=["far"]).moves[0].crane == 0


def test_a_load_on_the_hook_is_dropped_first_without_being_pinned():
    starts = [replace(Start.at_home(SITE, 0), carrying=True), Start.at_home(SITE, 1)]
    moves = [move("held", 0, 80, 0), move("quick", 0, 1, 0, priority=9)]
    solution = reorder(SITE, moves, starts, choices={"held": (0, 1)})
    assert solution.order == [("held", "drop"), ("quick", "pick"), ("quick", "drop")]


def test_the_crane_named_first_goes_first():
    moves = [move("slow", 50, 50, 0, pick_time=200), move("quick", 55, 100, 1)]
    assert reorder(SITE, moves).order[0] == ("quick", "pick")
    assert reorder(SITE, moves, first=0).order[0] == ("slow", "pick")


@pytest.mark.parametrize("crane", [0, 1])
def test_near_equal_choices_stay_as_they_are(crane):
    middle = [move("middle", 50.2, 50.2, crane)]
    assert reorder(SITE, middle, choices={"middle": (0, 1)}).moves == middle
    twins = [move("a", 0, 20, 0), move("b", 0, 20.2, 0)][:: 1 - 2 * crane]
    assert reorder(SITE, twins).moves == twins
    order = [(twin.id, kind) for twin in twins for kind in STOP_KINDS]
    assert reorder(SITE, twins[::-1], order=order).moves == twins
    rivals = [move(0, 50, 0, 0), move(1, 50.2, 100, 1)]
    order = [(str(crane), "pick"), (str(1 - crane), "pick")]
    assert reorder(SITE, rivals, order=order).order[0] == order[0]


def test_a_long_queue_costs_no_more_search_and_its_last_task_can_still_jump_it(monkeypatch):
    searched, search = [], module._search
    monkeypatch.setattr(
        module, "_search", lambda r, *rest: searched.append(len(r.moves)) or search(r, *rest)
    )
    for count in 50, 1000:
        moves = [move(n, 100 * (n % 2), 30 + 40 * (n % 2), n % 2) for n in range(count)]
        moves += [move("dig", 10, 12, 0), move("urgent", 10, 0, 0, priority=50, after=("dig",))]
        solution = reorder(SITE, moves)
        assert len(solution.moves) == len(moves)
        assert [stop.move.id for stop in solution.stops[0][:4:2]] == ["dig", "urgent"]
    assert searched[0] == searched[1] < 50


@pytest.mark.parametrize("crane", [0, 1])
def test_ready_tasks_do_not_wait_behind_a_late_release_however_many_they_are(crane):
    moves = [move("late", 0, 5, crane, release=1e5)] + [move(n, 0, 5, 0) for n in range(100)]
    solution = reorder(SITE, moves, choices={"late": (0, 1)})
    assert max(stop.end for stop in solution.stops[0] if stop.move.id != "late") < 1e4


def test_a_long_task_is_not_passed_over_for_ever():
    def longs_finish(shorts):
        stream = [task(n, -10, -10, 0, arrival=max(20.0 * n - 40, 0)) for n in range(shorts)]
        stream.insert(3, task("long", -10, 30, 0, arrival=1.0))
        return finishes(roll(SITE, stream, live(SITE)))["long"]

    assert longs_finish(150) < 150 * 20 / 2


def test_idle_cranes_wait_where_picks_have_been():
    recent = [move(n, at(x, 4), 50) for n, x in enumerate([20, 20, 25, 70, 70, 75])]
    plan = reorder(SITE, [], recent=recent).plan()
    rests = [(c.gantry.knots[-1].position, c.trolley.knots[-1].position) for c in plan.cranes]
    assert rests == [(20, 4), (70, 4)]
    assert reorder(SITE, [], recent=recent[:2]).plan() == solve(SITE, []).plan()


def test_an_idle_crane_goes_no_further_than_the_others_work_allows():
    recent = [move(n, x, 50) for n, x in enumerate([40, 40, 40, 70, 70, 70])]
    starts = [Start(Knot(0, 0), Knot(0, 0)), Start(Knot(0, 100), Knot(0, 0))]
    moves = [move("deep", 35, 100, 1)]
    busy, alone = reorder(SITE, moves, starts, recent=recent), reorder(SITE, moves, starts)
    assert busy.plan().cranes[0].gantry.knots[-1].position == 25
    assert busy.makespan == alone.makespan


def test_without_numba_it_names_the_extra_and_predict_still_works():
    program = """
import sys
sys.modules["numba"] = None
from crane_twin import InputError, Task, load_site, predict
from crane_twin.planning.kernel import forms
from crane_twin.planning.reorder import prepare_reorder

site, forms._WORTH_LOADING = load_site(), 1
assert predict(site, [Task("1", *site.places.values())]).makespan > 0
try:
    prepare_reorder()
except InputError as error:
    print(error)
"""
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "pip install 'crane_twin[schedule]'" in run.stdout
