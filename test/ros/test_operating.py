"""Each of an operator's commands, on the real graph."""

import csv
import json
import re
import resource
import subprocess
from contextlib import closing, contextmanager

import pytest
from support.files import written
from support.graph import CLI, PATIENCE, Onlooker, Run, own_domain
from support.small_block import THRIFTY, small_block

from crane_twin import Client, InputError, TaskState, load_inventory, load_site
from crane_twin.control.dispatch.ledger.journal import Journal
from crane_twin.ros import topics

INVENTORY = "load,place,weight\nlow,B2-R1-T1,9000\nhigh,B3-R1-T1,\n"


class Block:
    def __init__(self, folder, seen, run, client):
        self.folder, self.seen, self.run, self.client = folder, seen, run, client

    def task(self, name):
        return next(task for task in self.client.overview()["tasks"] if task["id"] == name)

    def until(self, condition):
        """Ask the block again at each of its reports of health."""
        while not (value := condition()):
            self.seen.until_diagnosed("")
        return value

    def finishes(self, name):
        return self.client.wait(name, PATIENCE).state is TaskState.DONE

    def gantry(self, crane):
        return next(c["gantry"] for c in self.client.overview()["cranes"] if c["name"] == crane)


def command(*arguments, status=0):
    """Run a command, and return what it printed: its errors, if it is to fail."""
    line = [*CLI, *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr or done.stdout if status else done.stdout


@contextmanager
def running(folder, *options):
    site, _ = small_block(folder)
    with (
        Onlooker() as seen,
        Run(*CLI, "sim", "--site", site, "--speed", 20, "--settings", THRIFTY, *options) as run,
        Client(patience=PATIENCE) as client,
    ):
        seen.until_diagnosed("both cranes are supervised")
        yield Block(folder, seen, run, client)
        assert "Traceback" not in run.output


@pytest.fixture(autouse=True)
def _domain():
    with own_domain():
        yield


def test_closure_and_withdrawal_reroute_work_show_in_status_and_outlive_a_restart(tmp_path):
    journal = "--journal", tmp_path / "journal.sqlite3"
    with running(tmp_path, *journal) as block:
        assert command("close", "gate", -2, 2) == "gate is closed from -2 to 2 m\n"
        assert abs(block.gantry("west")) > 2
        block.client.submit("barred", "Entrance", 3)
        block.until(lambda: block.task("barred")["blocked"])
        assert command("withdraw", "east") == "east is withdrawn\n"
        block.client.submit("named", 17, "Exit", crane="east")
        block.until(lambda: block.gantry("east") == pytest.approx(46))
        shown = command("status")
        assert "CLOSED: gate, from -2 to 2 m\nWITHDRAWN: east\n" in shown
        assert [line.split()[:2] for line in shown.splitlines()[-2:]] == [
            ["barred", "blocked"],
            ["named", "blocked"],
        ]
    with running(tmp_path, *journal) as block:
        overview = json.loads(command("status", "--json"))
        assert overview["closures"] == [{"name": "gate", "from": -2, "to": 2}]
        assert [crane["withdrawn"] for crane in overview["cranes"]] == [False, True]
        assert command("open", "gate") == "gate is open\n"
        assert command("restore", 2) == "2 is restored\n"
        assert block.finishes("barred")
        assert block.finishes("named")


def test_wrong_request_changes_nothing_and_a_confined_crane_stays_where_it_is(tmp_path):
    with running(tmp_path) as block:
        client = block.client
        assert "unknown crane" in command("withdraw", "north", status=2)
        assert "cannot leave" in command("close", "all", -6, 46, status=2)
        with pytest.raises(RuntimeError, match="does not hold east's last known claim"):
            client.withdraw("east", (20, 30))
        for wrong, cause in (
            (lambda: client.close_stretch("lane", 30, 20), "reversed"),
            (lambda: client.withdraw("east", [30]), "both its ends"),
            (lambda: client.open_stretch("lane"), "no stretch is closed"),
            (lambda: client.resolve("nothing", "done"), "no task has this id"),
            (lambda: client.correct_inventory("box", 3), "keeps no inventory"),
        ):
            with pytest.raises(InputError, match=cause):
                wrong()
        for fields, cause in ({"priority": 0}, "priority"), ({"due": float("nan")}, "due"):
            assert cause in client.submit("bad", 1, 2, **fields).reason
        block.seen.until(lambda: "task bad is rejected: priority" in block.run.output)
        overview = client.overview()
        assert overview["closures"] == overview["tasks"] == []
        assert not any(crane["withdrawn"] for crane in overview["cranes"])

        assert "within 38 to 42 m" in command("withdraw", "east", "--within", 38, 42)
        assert client.submit("a", 13, 9, due=500, priority="high", load="coil").crane == "west"
        assert (block.task("a")["priority"], block.task("a")["load"]) == (2.0, "coil")
        assert block.finishes("a")
        assert block.gantry("east") == 40

        block.seen.until(lambda: client.pause() == "")
        with Client(patience=1.0) as hasty:

            def gives_up_on_the_pause():  # Until DDS has linked it up, it gets no answer at all.
                with pytest.raises(TimeoutError, match=r"paused|no answer") as caught:
                    hasty.close_stretch("under west", 18, 22)
                return "paused" in str(caught.value)

            block.seen.until(gives_up_on_the_pause)
        block.seen.until(lambda: "close under west: pending: " in block.run.output)
        assert "pause: done" in block.run.output
        block.seen.until(lambda: "CLOSING: under west, from 18 to 22 m" in command("status"))


def test_pause_on_a_full_disk_succeeds_only_if_a_restart_would_keep_it(tmp_path):
    hold = tmp_path / "journal.sqlite3.hold"
    with running(tmp_path, "--journal", tmp_path / "journal.sqlite3") as block:
        block.client.resume()  # The limit would keep DDS from linking up with a new client.
        for name, process in block.run.nodes().items():
            if name.endswith(("supervisor", "controller")):
                resource.prlimit(process, resource.RLIMIT_FSIZE, (0, 0))
        hold.symlink_to(tmp_path / "missing" / "hold")  # Not even an empty file can be made.
        with pytest.raises(RuntimeError, match="the pause is not stored"):
            block.client.pause()
        hold.unlink()
        assert "controller has yet to store it" in block.client.pause()
        assert hold.exists()


def test_failed_pick_is_named_and_resolved_with_and_without_a_running_block(tmp_path):
    journal = tmp_path / "journal.sqlite3"
    with running(tmp_path, "--journal", journal, "--disturb", "pick_jam=40") as block:
        for name in "ab":
            block.client.submit(name, "Exit", 17, pick_time=0.5)
            assert block.client.wait(name, PATIENCE).state is TaskState.FAILED
        block.seen.until(lambda: "task a has failed" in block.run.output)
        assert "FAILED: task a: " in command("status")
        assert command("resolve", "a", "retry") == "a: will be tried again\n"
        assert block.client.wait("a", PATIENCE).state is TaskState.FAILED
        assert block.client.resolve("a", "done").state is TaskState.DONE
        assert "it is done" in command("resolve", "a", "cancel", status=1)
        on_file = "--journal", journal, "--site", tmp_path / "site.yaml"
        assert "has it open" in command("resolve", "b", "cancel", *on_file, status=2)
    assert command("resolve", "b", "cancel", *on_file).startswith("b: cancelled")
    with closing(Journal(journal)) as file:
        assert [file.find(name).state for name in "ab"] == [TaskState.DONE, TaskState.CANCELLED]


def test_inventory_is_published_read_and_corrected_and_follows_a_submitted_list(tmp_path):
    inventory = written(tmp_path / "loads.csv", INVENTORY)
    with running(tmp_path, "--inventory", inventory) as block:
        published, moves = [], []
        block.seen.listen(topics.INVENTORY, published.append)
        block.seen.listen(topics.MOVE_STATUS, moves.append)
        assert "floating" in command("inventory", "put", "new", "B5-R1-T3", status=2)
        command("inventory", "put", "new", "B4-R2", "--weight", 500)
        command("inventory", "remove", "high")
        assert command("inventory", "show").split() == (
            [
                "Load",
                "Place",
                "Weight",
                "low",
                "B2-R1-T1",
                "9,000",
                "kg",
                "new",
                "B4-R2-T1",
                "500",
                "kg",
            ]
        )
        listed = "id,load,destination,arrival,due\nout,low,Entrance,08:00:05,08:10\n"
        submitted = "submit", written(tmp_path / "list.csv", listed), "--start", "08:00", "--wait"
        assert command(*submitted) == "out: accepted\nout: done\n"
        assert command(*submitted[:-2], "08:00:02") == "out: accepted before, and done\n"
        block.seen.until(lambda: published and [x.id for x in published[-1].loads] == ["new"])
        block.seen.until(lambda: moves and moves[-1].state == TaskState.DONE)
        assert (moves[-1].load, moves[-1].weight) == ("low", 9000)
        command("inventory", "show", "--out", tmp_path / "out.csv")
    (load,) = load_inventory(tmp_path / "out.csv", load_site(tmp_path / "site.yaml"))
    assert (load.id, load.place.x, load.place.y, load.weight) == ("new", 16, 2, 500)


def test_live_goals_get_their_own_answers_are_amended_and_are_in_the_results(tmp_path):
    inventory, results = written(tmp_path / "loads.csv", INVENTORY), tmp_path / "results.csv"
    options = "--inventory", inventory, "--results", results, "--start", "06:00"
    with running(tmp_path, *options) as block:
        client = block.client
        client.submit("named", "", "Entrance", load="low", due=1.0)
        for _ in range(20):  # Its own statuses come all the while.
            assert client.submit("named", "", "Exit", load="low").code == "different_task"
        client.submit("late", "Entrance", "Exit", load="new", release=1e6)
        assert "unknown place" in command("amend", "late", "--destination", "Nowhere", status=2)
        command("amend", "late", "--due", "17:30", "--priority", "high")
        assert re.search(r"^late .* 17:30:0\d, late by", command("status"), re.M)
        assert client.amend("late", destination="any", release=0).destination == "any"
        assert block.finishes("named")
        assert block.finishes("late")
        slot = client.status("late").destination
        assert "it is done" in command("amend", "late", "--due", "none", status=1)
        verbs = [entry["verb"] for entry in client.history() if entry["kind"] == "request"]
        assert verbs.count("amend") == 4
    named, late = csv.DictReader(results.read_text("utf-8-sig").splitlines())
    assert (named["load"], named["state"], float(named["late_by"]) > 0) == ("low", "done", True)
    assert (late["destination"], late["due"][:7]) == (slot, "17:30:0")
    assert slot.startswith("B")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["close", "lane", 30, 20], "reversed"),
        (["withdraw", "east", "--within", "nan", 3], "finite"),
        (["resolve", "a", "later"], "'later' is not one of"),
        (["resolve", "a", "done", "--journal", "missing.sqlite3"], "no such file"),
    ],
)
def test_plainly_bad_input_is_refused_without_a_block(arguments, cause):
    assert cause in command(*arguments, status=2)
