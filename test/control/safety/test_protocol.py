"""Check the model in protocol.pml exhaustively, and that it needs every one of its rules."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

MODEL = Path(__file__).with_name("protocol.pml")
RULES = re.findall(r"#define (\w+) \d+\n", MODEL.read_text().partition("#define RULE")[0])

# Each search has two supervisors, loses any message, and restarts a controller.
SEARCHES = {
    "a late message": {"OPERATOR": 0, "EPOCHS": 2, "LATE": 1},
    "a third epoch": {"OPERATOR": 0, "EPOCHS": 3, "LATE": 0},
    "a closure": {"OPERATOR": "CLOSES", "EPOCHS": 2, "LATE": 0},
    "a confined crane": {"OPERATOR": "CONFINES", "EPOCHS": 2, "LATE": 0},
}
SEARCH_THAT_NEEDS = {
    **dict.fromkeys(RULES, "a late message"),
    **dict.fromkeys(["LEARN_RESTRICTIONS", "NO_LIMIT_IN_CLOSURE"], "a closure"),
    **dict.fromkeys(["PROMISE_ONCE_STORED", "PROMISE_ONCE_CLEAR"], "a closure"),
    **dict.fromkeys(["STORE_RESTRICTIONS", "STRETCH_HOLDS_CLAIM"], "a confined crane"),
    **dict.fromkeys(["NO_LIMIT_WHILE_CONFINED", "RESTORE_ONCE_STORED"], "a confined crane"),
    "WAIT_FOR_SECOND_ANSWERS": "a third epoch",
    "ONE_CHANGE_AT_A_TIME": "a confined crane",
}

pytestmark = pytest.mark.skipif(
    not (shutil.which("spin") and shutil.which("gcc")), reason="needs spin and gcc"
)


def search(folder, name, without=0):
    def run(*line):
        return subprocess.run(line, cwd=folder, capture_output=True, text=True, check=True).stdout

    shutil.copy(MODEL, folder)
    bounds = {**SEARCHES[name], "WITHOUT": without}
    run("spin", *(f"-D{key}={value}" for key, value in bounds.items()), "-a", MODEL.name)
    run("gcc", "-O1", "-w", "-DSAFETY", "-DNOREDUCE", "-o", "pan", "pan.c")
    return run("./pan", "-n", "-w23")


@pytest.mark.parametrize("name", SEARCHES)
def test_no_order_of_events_breaches_separation_or_a_closure(tmp_path, name):
    report = search(tmp_path, name)
    assert "errors: 0" in report
    assert "Search not completed" not in report
    assert "depth too small" not in report
    assert int(re.search(r"(\d+) states, stored", report)[1]) > 100_000


@pytest.mark.parametrize("rule", RULES)
def test_model_finds_a_breach_without_any_one_rule(tmp_path, rule):
    assert "assertion violated" in search(tmp_path, SEARCH_THAT_NEEDS[rule], without=rule)
