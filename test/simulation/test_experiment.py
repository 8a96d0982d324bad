"""Shifts from Python, with a dispatch rule of one's own."""

import csv
import json
import re
import runpy
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import crane_twin
from crane_twin import InputError, ShiftStepper, Task, random_tasks, shift
from crane_twin.cli.main import main

SITE = crane_twin.load_site("stacking")
EXAMPLES = Path(__file__).parents[2] / "examples"
NEAR = [
    Task(name, f"B{bay}-R5", f"B{bay + 1}-R5") for name, bay in zip("abc", (2, 6, 10), strict=True)
]


def last_first(view):
    return [(task.id, 0 if task.origin.x < 140 else 1) for task in reversed(view.waiting)]


def made(result):
    return [(move.id, move.crane) for move in result.moves]


def test_function_and_command_give_the_same_summary_and_moves(tmp_path):
    files = {"inventory": "stacking_inventory.csv", "events": "stacking_events.csv"}
    options = {
        **files,
        "policy": "study",
        "settings": "period=0.5,timeout=2",
        "disturb": "slow=0.1",
    }
    result = shift("stacking", "stacking_load_tasks", **options)
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    flags += "--json", "--results", str(tmp_path / "moves.csv"), "--plot", str(tmp_path / "a.pdf")
    command = CliRunner().invoke(
        main, ["shift", "stacking_load_tasks", "--site", "stacking", *flags]
    )
    assert json.loads(command.stdout) == result.summary
    assert (result.summary["tasks_done"], result.summary["succeeded"]) == (12, True)
    assert f"Turn time: mean {result.summary['mean_turn_time']:.1f} s" in str(result)
    with (tmp_path / "moves.csv").open() as file:
        rows = [(row["id"], row["crane"], float(row["drop_end"])) for row in csv.DictReader(file)]
    assert rows == [(move.id, move.crane, pytest.approx(move.drop_end)) for move in result.moves]
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert "C002" not in result.inventory.loads


def test_events_and_numbers_may_be_plain_values():
    events = [{"time": 1, "event": "cancel", "subject": "c"}]
    result = shift(SITE, NEAR, events=events, disturb={"handling": 0.3, "seed": 4}, runs=2)
    assert [(item["id"], item["state"]) for item in result.summary["not_done"]] == [
        ("c", "cancelled")
    ]
    first, second = result.summary["runs"]
    assert (first["seed"], first["makespan"]) == (4, result.summary["makespan"])
    assert second["makespan"] != first["makespan"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tasks": [*NEAR, NEAR[0]]}, "task a: the id is repeated"),
        ({"tasks": [Task("a", "B99-R1", "Exit")]}, "task a: 'B99-R1' is an unknown place"),
        ({"events": [{"time": 1, "event": "shut"}]}, "events: .*item 1: event 'shut' is unknown"),
        ({"dispatch": "fastest"}, "choose in_order or reorder, or name a rule"),
        ({"disturb": {"wind": 3}}, "disturbance 'wind' is unknown"),
        ({"policy": "rude"}, "policy 'rude' is unknown"),
    ],
)
def test_bad_argument_is_refused_with_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        shift(SITE, **{"tasks": NEAR, **options})


def test_shift_with_no_tasks_has_a_summary():
    assert shift(SITE, []).summary["tasks_done"] == 0


def test_result_is_drawn_on_given_axes_and_saved(tmp_path):
    result, (left, right) = shift(SITE, NEAR), Figure().subplots(1, 2)
    assert result.draw(right) is right
    assert (bool(left.patches), bool(right.patches)) == (False, True)
    assert right.get_xlim()[1] == pytest.approx(result.summary["makespan"], rel=0.02)
    result.save_report(tmp_path / "a.html")
    result.save_results(tmp_path / "a.xlsx")
    result.save_plot(tmp_path / "a.svg")
    assert all(path.stat().st_size for path in tmp_path.iterdir())
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("crane", [0, 1])
def test_rule_decides_the_order_and_the_crane(crane):
    result = shift(SITE, NEAR, dispatch=lambda view: [(t.id, crane) for t in view.waiting[::-1]])
    assert made(result) == [(name, f"crane_{crane + 1}") for name in "cba"]


def test_twin_keeps_named_cranes_and_after_and_does_the_tasks_that_a_rule_leaves_out():
    tasks = [replace(NEAR[0], crane=1), NEAR[1], replace(NEAR[2], after=("b",))]
    result = shift(SITE, tasks, dispatch=lambda v: [(t, 0) for t in v.waiting[::-1] if t.id != "b"])
    moves = {move.id: move for move in result.moves}
    assert (moves["a"].crane, moves["c"].crane) == ("crane_2", "crane_1")
    assert moves["c"].pick_start > moves["b"].drop_end


def test_rule_sees_only_what_has_arrived_and_where_loads_stand_and_the_twin_digs():
    yard = crane_twin.random_yard(SITE, 0.5, seed=1)
    tasks, views = random_tasks(SITE, 12, seed=1, per_hour=60, inventory=yard), []
    result = shift(SITE, tasks, inventory=yard, dispatch=lambda v: views.append(v) or last_first(v))
    assert result.summary["tasks_done"] == 12
    assert result.summary["digs"] > 0
    assert result.summary["least_gap"] >= SITE.separation.distance
    arrivals = {task.id: task.arrival for task in tasks}
    assert {task.id for view in views for task in view.waiting} == set(arrivals)
    for view in views:
        for task in view.waiting:
            assert task.arrival == pytest.approx(arrivals[task.id], abs=0.01)
            assert task.arrival <= view.now + 0.01
            assert task.type == "in" or task.origin == view.inventory.loads[task.load].place


@pytest.mark.parametrize("seed", range(3))
def test_price_of_the_order_that_is_chosen_is_what_the_shift_then_takes(seed):
    tasks, prices, free = random_tasks(SITE, 8, seed=seed, due_after=300), [], []

    def rule(view):
        prices.append(view.price(last_first(view)))
        free.extend((crane.task.id, crane.free_at) for crane in view.cranes if crane.task)
        return last_first(view)

    result = shift(SITE, tasks, dispatch=rule)
    ends = {move.id: move.drop_end for move in result.moves}
    assert prices[0].end == pytest.approx(result.summary["makespan"], rel=0.01)
    assert prices[0].mean_turn_time == pytest.approx(result.summary["mean_turn_time"], rel=0.03)
    assert prices[-1].finishes == pytest.approx({id: ends[id] for id in prices[-1].finishes}, abs=2)
    assert free
    assert all(time <= ends[name] + 2 for name, time in free)


def test_rules_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        shift(SITE, NEAR, dispatch=lambda view: 1 / 0)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "None is not a list"),
        ("abc", "'abc' is not a list"),
        (["a"], "'a' is not a .task id, crane. pair"),
        ([("z", 0)], "'z' is not the id of a waiting task"),
        ([([], 0)], "is not the id of a waiting task"),
        ([("a", 0), ("a", 1)], "task 'a' is listed twice"),
        ([("a", 2)], "the crane of task 'a' is 2, not 0 or 1"),
        ([("a", 0.5)], "is 0.5, not 0 or 1"),
    ],
)
def test_nonsense_is_refused_with_its_cause(answer, cause):
    with pytest.raises(InputError, match=f"dispatch rule <lambda>: .*{cause}"):
        shift(SITE, NEAR, dispatch=lambda view: answer)


def test_stepping_is_the_same_as_playing_with_that_rule():
    tasks = random_tasks(SITE, 10, seed=5, per_hour=50)
    events = [{"time": 300, "event": "power_cut"}]
    stepper = ShiftStepper(SITE, tasks, events=events)
    with pytest.raises(InputError):
        stepper.step([("nobody", 0)])
    with pytest.raises(RuntimeError, match="not over"):
        stepper.result()
    while stepper.view:
        assert all(end <= stepper.now for end in stepper.finishes.values())
        stepper.step(last_first(stepper.view))
    played = shift(SITE, tasks, events=events, dispatch=last_first)
    assert (stepper.result().summary, stepper.result().moves) == (played.summary, played.moves)
    assert stepper.finishes == pytest.approx({move.id: move.drop_end for move in played.moves})


def test_example_compares_three_rules_and_draws_them(tmp_path, capsys):
    runpy.run_path(EXAMPLES / "compare_rules.py")["main"](tmp_path / "rules.pdf", 1)
    assert len(set(re.findall(r"mean turn time (\d+) s", capsys.readouterr().out))) == 3
    assert (tmp_path / "rules.pdf").read_bytes().startswith(b"%PDF")


def test_example_environment_passes_gymnasiums_check_and_its_return_is_the_turn_times(capsys):
    pytest.importorskip("gymnasium")
    runpy.run_path(EXAMPLES / "gymnasium_env.py")["main"]()
    done, total, mean = map(float, re.findall(r"-?[\d.]+", capsys.readouterr().out))
    assert (done, total) == (20, pytest.approx(-20 * mean / 3600, abs=0.002))
