import csv
import json

import pytest
from support.files import refusal, written

from crane_twin import load_plan, load_site, load_tasks, predict, save_plan
from crane_twin.resources import shipped

MINIMAL = """{"version": 1, "makespan": 55, "cranes": [
 {"name": "a", "gantry": [[0, 0, 0, 0]], "trolley": [[0, 30, 0, 0]],
  "stops": [{"task": "2", "kind": "pick", "start": 0, "end": 55}]},
 {"name": "b", "gantry": [[0, 164, 0, 0]], "trolley": [[0, 31, 0, 0]], "stops": []}]}"""


@pytest.fixture(scope="module")
def plan():
    site = load_site(shipped("config") / "stacking_site.yaml")
    return predict(site, load_tasks(shipped("config") / "stacking_tasks.csv", site))


def test_plan_reads_back_equal_with_hoists_and_avoidances(tmp_path, plan):
    assert plan.avoidances
    assert plan.cranes[0].hoist
    save_plan(plan, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == plan
    assert json.loads((tmp_path / "plan.json").read_text())["makespan"] == plan.makespan


def test_csv_holds_the_whole_motion(tmp_path, plan):
    save_plan(plan, tmp_path / "plan.csv")
    table = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    for crane in plan.cranes:
        rows = {float(row["time"]): row for row in table if row["crane"] == crane.name}
        for name, axis in crane.axes.items():
            for knot in axis.knots:
                assert float(rows[knot.time][f"{name}_position"]) == pytest.approx(knot.position)
        stops = [(row["activity"], row["task"]) for row in rows.values()]
        assert {(stop.kind, stop.task) for stop in crane.stops} <= set(stops)


def test_plan_needs_only_the_basic_keys(tmp_path):
    plan = load_plan(written(tmp_path / "plan.json", MINIMAL))
    assert (plan.makespan, plan.avoidances, plan.cranes[1].hoist) == (55, (), None)


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ('"version": 1', '"version": 2', "version: must be 1, not 2"),
        ('"makespan": 55,', "", "makespan: must be a number, not missing"),
        ("164", "NaN", "cranes[1].gantry[0]: a knot must be four finite numbers"),
        ("0, 31, ", "", "cranes[1].trolley[0]: a knot must be four finite numbers"),
        ("[0, 31, 0, 0]", "", "cranes[1].trolley: must have at least one knot"),
        ("pick", "lift", "cranes[0].stops[0]: 'kind' must be pick or drop"),
        ('"end": 55', '"end": true', "cranes[0].stops[0]: 'end' must be a finite number"),
        ('"end": 55', '"end": 5, "end": 55', "'end': the key is repeated"),
        ("[]}]}", "[]}, {}]}", "cranes: must be a list of two cranes"),
        ("[]}]}", "[", "line 4: is not valid JSON"),
        (MINIMAL, "[]", "is not a plan"),
    ],
)
def test_malformed_plan_gives_one_line(tmp_path, old, new, line):
    [problem] = refusal(load_plan, written(tmp_path / "plan.json", MINIMAL.replace(old, new)))
    assert problem.startswith(line)
