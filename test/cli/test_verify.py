import json

import pytest
from support.files import crane_twin, written

from crane_twin import load_site, load_tasks, predict, save_plan

LIST = "id,origin,destination,crane\n1,Entrance,300,1\n2,100,Exit,2\n"


@pytest.fixture
def paths(tmp_path):
    site, tasks = load_site(), written(tmp_path / "tasks.csv", LIST)
    save_plan(predict(site, load_tasks(tasks, site)), tmp_path / "plan.json")
    return tmp_path / "plan.json", tasks


def test_valid_plan_passes(paths):
    run = crane_twin("verify", *paths)
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout.startswith("The plan is valid")


def test_false_makespan_is_a_fault(paths):
    written(paths[0], json.dumps({**json.loads(paths[0].read_text()), "makespan": 1.0}))
    run = crane_twin("verify", *paths)
    assert run.returncode == 1
    assert "the makespan is 1.0 s" in run.stderr


def test_change_of_crane_is_a_fault_unless_rescheduled(paths):
    written(paths[1], LIST.replace("300,1", "300,2"))
    assert crane_twin("verify", *paths).returncode == 1
    assert crane_twin("verify", *paths, "--rescheduled").returncode == 0


def test_swapped_arguments_are_bad_input(paths):
    run = crane_twin("verify", *reversed(paths))
    assert (run.returncode, run.stderr) == (
        2,
        f"{paths[1]}: a plan is read from JSON, not from CSV\n",
    )
