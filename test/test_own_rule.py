"""A rule that is named on the command line, and what it cannot do to a block."""

import json
import textwrap

import pytest
from click.testing import CliRunner
from support.small_block import THRIFTY, small_block

import crane_twin
from crane_twin.cli.main import main

GOOD = "return [(task.id, 0) for task in reversed(view.waiting)]"
TASKS = "id,origin,destination,arrival\na,Entrance,6,0\nb,4,9,0\nc,13,1,0\nd,Exit,15,40\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return small_block(tmp_path, TASKS)


def write_rule(body):
    with open("my_rules.py", "w") as file:
        file.write(f"import os, re, sys\ndef rule(view):\n{textwrap.indent(body, '    ')}\n")


def command(files, dispatch, settings=""):
    line = ["shift", str(files[1]), "--site", str(files[0]), "--json", "--dispatch", dispatch]
    return CliRunner().invoke(main, [*line, "--settings", f"{THRIFTY},{settings}"])


@pytest.mark.parametrize("name", ["my_rules:rule", "./my_rules.py:rule"])
def test_named_rule_plays_as_it_does_from_python_whatever_it_prints_or_alters(files, name):
    write_rule(GOOD)
    expected = crane_twin.shift(*files, dispatch="my_rules.py:rule", settings=THRIFTY)
    assert [move.id for move in expected.moves] == ["c", "d", "b", "a"]
    write_rule(f"print('thinking'); view.site.places.clear()\n{GOOD}")
    assert json.loads(command(files, name).stdout) == expected.summary


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return {}['x']", "raised KeyError: 'x' (my_rules.py, line 3)"),
        ("sys.exit(3)", "raised SystemExit: 3"),
        ("os.abort()", "ended the process"),
        ("while True: pass", "took more than 0.5 s"),
        ("re.match('(a+)+b', 'a' * 99)", "took more than 0.5 s"),
        ("return 42", "42 is not a list of (task id, crane) pairs"),
        ("while True: yield 'a', 0", "task 'a' is listed twice"),
    ],
)
def test_bad_rule_is_named_and_in_order_carries_on(files, body, cause):
    write_rule(body)
    result = command(files, "my_rules:rule", "rule_timeout=0.5" if "took" in cause else "")
    summary = json.loads(result.stdout)
    assert "dispatch rule my_rules:rule " in result.stderr
    assert cause in summary["rule_failure"]
    assert {**summary, "rule_failure": None} == crane_twin.shift(*files, settings=THRIFTY).summary


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nowhere:rule", "No module named 'nowhere'"),
        ("my_rules:rul", "my_rules has no 'rul'"),
        ("my_rules:os", "'os' is not a function"),
    ],
)
def test_rule_that_cannot_be_loaded_is_refused_before_the_run(files, name, cause):
    write_rule(GOOD)
    result = command(files, name)
    assert result.exit_code == 2
    assert f"dispatch rule '{name}' cannot be loaded" in result.stderr
    assert cause in result.stderr
