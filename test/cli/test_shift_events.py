"""Events about tasks and loads in a shift, and what the summary and results then say."""

import csv
import json
import re

import pytest
from click.testing import CliRunner
from support.small_block import SITE

from crane_twin.cli.main import main


@pytest.fixture
def shift(tmp_path, monkeypatch):
    """Play a shift of some files' texts. Return the run, with the `rows` of its results."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.yaml").write_text(
        SITE.replace("rows: 2,", "rows: 2, tiers: 3,").replace(
            "travel_height: 5.0", "travel_height: 12.0"
        )
    )

    def play(tasks, *options, **files):
        for name, text in {"tasks": tasks, **files}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        options += tuple(word for name in files for word in (f"--{name}", f"{name}.csv"))
        words = ["shift", "tasks.csv", "--site", "site.yaml", "--results", "r.csv", *options]
        run = CliRunner().invoke(main, words, catch_exceptions=False)
        run.rows = list(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
        return run

    return play


def column(run, *names):
    return [tuple(row[name] for name in names) for row in run.rows]


def test_task_that_was_rejected_stays_so_after_a_power_cut(shift):
    run = shift(
        "id,load,origin,destination,arrival\nin,N,Entrance,B2-R1,0\nout,C,,Entrance,5\n"
        "last,M,Exit,B9-R1,150\n",
        inventory="load,place\nA,B2-R1-T1\nB,B2-R1-T2\nC,B2-R1-T3\n",
        events="time,event\n100,power_cut\n",
    )
    assert column(run, "id", "state") == [("out", "done"), ("last", "done"), ("in", "failed")]
    assert "is full" in run.rows[-1]["reason"]
    assert "Task in was rejected" in run.stdout


def test_cancel_that_was_refused_is_said_so_once_and_is_not_taken_after_a_power_cut(shift):
    events = "time,event,subject\n3,cancel,x\n3.4,power_cut\n"
    run = shift("id,origin,destination,crane\nx,Entrance,Exit,1\n", events=events)
    assert column(run, "id", "state") == [("x", "done")]
    assert run.stderr.count("cancel x was refused: its pick has begun") == 1


def test_put_remove_resolve_and_amend_are_acted_out_once(shift):
    run = shift(
        "id,load,origin,destination,release\na,A,,Exit,100\nb,B,,B5-R1,900\nc,C,,Exit,900\n",
        *("--inventory-out", "after.csv"),
        inventory="load,place\nA,B1-R1\nB,B2-R1\nC,B3-R1\nD,B4-R1\n",
        events="time,event,subject,to,destination,release\n1,put,X,B1-R1,,\n2,remove,D,,,\n"
        "3,resolve,b,done,,\n4,amend,c,,B5-R1,200\n5,remove,nothing,,,\n150,power_cut,,,,\n",
    )
    assert column(run, "id", "move", "load", "state") == [
        ("a", "dig", "X", "done"),
        ("a", "direct", "A", "done"),
        ("c", "direct", "C", "done"),
        ("b", "direct", "B", "done"),
    ]
    assert (run.rows[2]["destination"], run.exit_code) == ("B5-R1-T2", 0)
    assert float(run.rows[2]["pick_start"]) == pytest.approx(200, abs=0.5)
    with open("after.csv", encoding="utf-8-sig") as file:
        assert {row["load"] for row in csv.DictReader(file)} == {"B", "C", "X"}
    assert len(re.findall(r"\] (put X|remove D|resolve b|amend c): done", run.stderr)) == 4
    assert run.stderr.count("remove nothing was refused: load 'nothing' is not in the yard") == 1


@pytest.mark.parametrize("dispatch", ["in_order", "reorder"])
def test_makespan_is_the_end_of_the_last_drop_though_digs_come_first(shift, dispatch):
    inventory = "load,place\nA,B2-R1-T1\nB,B2-R1-T2\nC,B2-R1-T3\n"
    run = shift("id,load,destination\na,A,Exit\n", "--dispatch", dispatch, inventory=inventory)
    end = float(run.rows[-1]["drop_end"])
    figures = re.findall(r"(?:Predicted|Executed) makespan: ([\d.]+)", run.stdout)
    assert list(map(float, figures)) == pytest.approx([end, end], abs=1.5)


def report_data(path="r.html"):
    with open(path, encoding="utf-8") as file:
        return json.loads(re.search(r'type="application/json"[^>]*>(.*?)</script>', file.read())[1])


def test_report_ends_a_cancelled_tasks_wait_and_keeps_a_closure_that_is_never_lifted(shift):
    shift(
        "id,origin,destination,release,due\na,Entrance,3,0,500\nb,Entrance,5,5,20\nc,3,1,99,500\n",
        *("--report", "r.html"),
        events="time,event,subject,from,to\n6,cancel,b,,\n10,close,lamp,20,22\n",
    )
    data = report_data()
    assert "unfinished" not in json.dumps(data["figures"])
    assert (data["queue"]["waiting"][-1][1], data["queue"]["overdue"]) == (0, [])
    (closure,) = data["restrictions"]
    assert closure["end"] > data["executed"]["end"]


@pytest.mark.parametrize("events", ["2,pause\n32,resume\n", "2,power_cut\n"])
def test_time_that_a_hold_or_a_power_cut_takes_in_a_pick_is_no_picking(shift, events):
    def picking(**files):
        run = shift("id,origin,destination,crane\na,Entrance,3,1\n", "--report", "r.html", **files)
        return float(re.search(r"^  pick +([\d.]+)", run.stdout, re.M)[1]), run

    usual, _ = picking()
    held, run = picking(events=f"time,event\n{events}")
    data, pick_start = report_data(), float(run.rows[0]["pick_start"])
    assert held < usual + 5
    assert data["executed"]["cranes"][0]["totals"]["pick"] == pytest.approx(held, abs=0.1)
    (span,) = data["restrictions"]
    assert (span["start"], span["end"]) == pytest.approx((2, 32), abs=0.5)
    assert not span["start"] + 0.5 < pick_start < span["end"] - 1e-3
