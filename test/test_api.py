"""The public names are all there, all documented, and all that the examples need."""

import ast
import re
from pathlib import Path

import pytest

import crane_twin

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("name", crane_twin.__all__)
def test_public_name_exists_and_is_documented(name):
    assert getattr(crane_twin, name).__name__ == name
    assert re.search(rf"`{name}[`(]", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example_uses_only_public_names(example):
    imports = [
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for node in ast.walk(ast.parse(example.read_bytes()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    used = {name.split(".")[1] for name in imports if name.startswith("crane_twin.")}
    used |= set(re.findall(r"\bcrane_twin\.(\w+)", example.read_text(encoding="utf-8")))
    assert used or example.name == "terminal_system.py"  # That one speaks only HTTP.
    assert used <= {*crane_twin.__all__, "Client", "msg", "srv", "action"}


@pytest.mark.parametrize("name", ["stacking", "stacking_site", "stacking_site.yaml"])
def test_samples_are_found_by_name_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site = crane_twin.load_site(name)
    assert len(crane_twin.load_tasks("stacking", site)) == 16
    assert len(crane_twin.load_tasks("stacking_shift", site)) == 60
    assert len(crane_twin.load_inventory("stacking", site).loads) == 101


def test_task_may_be_written_as_in_a_task_list(tmp_path):
    site = crane_twin.load_site("stacking")
    yard = crane_twin.Inventory.of(site, [crane_twin.Load("C1", "B3-R2-T1")])
    tasks = [
        crane_twin.Task("in", "Entrance", "any", crane="crane_1", priority="high"),
        crane_twin.Task("out", "", "exit", load="C1", after="in"),
        crane_twin.Task(3, "Exit", 17),
    ]
    crane_twin.save_tasks(tasks, site, tmp_path / "tasks.csv")
    read = crane_twin.load_tasks(tmp_path / "tasks.csv", site, with_inventory=True)
    assert (read[0].crane, read[0].priority, read[1].after) == (0, 2, ("in",))
    plan = crane_twin.predict(site, tasks, inventory=yard)
    assert plan == crane_twin.predict(site, read, inventory=yard)
    assert crane_twin.verify(site, tasks, plan, inventory=yard) == []
    assert crane_twin.schedule(site, tasks, inventory=yard, time_limit=0).plan.makespan > 0


def test_text_that_is_no_place_is_refused_with_its_task():
    tasks = [crane_twin.Task("a", "Entrnace", "5"), crane_twin.Task("b", "5", "Exit", crane=2)]
    with pytest.raises(crane_twin.InputError) as raised:
        crane_twin.predict(crane_twin.load_site(), tasks)
    first, second = raised.value.problems
    assert first == "task a: 'Entrnace' is an unknown place; did you mean 'Entrance'?"
    assert second == "task b: crane must be 0, 1, a name or None, not 2"
