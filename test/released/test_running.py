"""Each release's held run goes on to its end, and its examples still run."""

import hashlib
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from support.graph import CLI, PATIENCE, Onlooker, Run, own_domain
from support.small_block import THRIFTY, small_block

from crane_twin import Client, TaskState, load_inventory, load_site
from crane_twin.ros import topics

HERE = Path(__file__).parent
DIGESTS = {
    "482e615/examples/own_bridge.py": "5f23d41e42381c08",
    "482e615/examples/submit_and_wait.py": "1981c5e86ed0ef8b",
    "9cc7445/examples/own_bridge.py": "c10a5a397ee29927",
}


@pytest.fixture(autouse=True)
def _apart(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    with own_domain():
        yield


def example(name):
    path = HERE / name
    assert hashlib.sha256(path.read_bytes()).hexdigest().startswith(DIGESTS[name])
    return path


def test_paused_run_stays_held_and_then_delivers_the_load_on_the_hook(tmp_path):
    folder = shutil.copytree(HERE / "482e615" / "paused", tmp_path / "paused")
    files = "--site", folder / "site.yaml", "--journal", folder / "journal.sqlite3"
    with (
        Onlooker() as seen,
        Run(*CLI, "sim", folder / "tasks.csv", *files, "--speed", 100) as run,
        Client(patience=PATIENCE) as client,
    ):
        loaded = []
        seen.listen(topics.DRIVE_STATE, lambda s: loaded.append(s.loaded), topics.QUEUED, "crane_1")
        seen.until_diagnosed("paused by request")
        seen.until(lambda: len(loaded) > 25 and seen.joints["crane_1_gantry"])
        assert {round(x, 3) for _, x, _ in seen.joints["crane_1_gantry"]} == {20.084}
        assert {name: client.status(name).state for name in ("done", "hooked", "cancelled")} == {
            "done": TaskState.DONE,
            "hooked": TaskState.CARRYING,
            "cancelled": TaskState.CANCELLED,
        }
        client.resume()
        seen.until(lambda: not run.running)
        assert "Tasks done: 4 of 5" in run.output
    assert not [status.reason for status in seen.statuses if status.refused]
    assert seen.ids() == {"done", "east", "hooked", "last"}
    assert [state for state, _ in groupby(loaded)][:4] == [True, False, True, False]


def test_run_that_was_held_in_a_dig_keeps_its_restrictions_and_then_ends_the_dig(tmp_path):
    folder = shutil.copytree(HERE / "9cc7445" / "held", tmp_path / "held")
    site = load_site(folder / "site.yaml")
    files = "--site", folder / "site.yaml", "--journal", folder / "journal.sqlite3"
    with (
        Onlooker() as seen,
        Run(*CLI, "sim", *files, "--speed", 200, "--settings", THRIFTY),
        Client(patience=PATIENCE) as client,
    ):

        def states(*names):
            return [client.status(name).state.name for name in names]

        def visited(joint):
            return {round(x, 2) for _, x, _ in seen.joints[joint]}

        def done(*names):
            return all(client.wait(name, PATIENCE).state is TaskState.DONE for name in names)

        seen.until_diagnosed("paused by request")
        seen.until(lambda: len(seen.joints["crane_1_trolley"]) > 25)
        assert visited("crane_1_trolley") == {2.84}
        assert states("done", "stored", "jammed", "cancelled", "rejected") == (
            ["DONE", "DONE", "FAILED", "CANCELLED", "REJECTED"]
        )
        assert "did not lock" in client.status("jammed").reason
        assert states("digging", "waiting", "last", "across") == ["ACCEPTED"] * 4
        before = load_inventory(folder / "inventory_out.csv", site)
        assert stock(client.inventory()) == stock(before)

        client.resume()
        assert done("digging", "last")
        assert "'track work' is closed" in client.status("across").reason
        assert "crane_2 is withdrawn" in client.status("waiting").reason
        seen.until(lambda: 0.0 in visited("crane_1_gantry"))
        assert visited("crane_2_gantry") == {295.0}

        client.open_stretch("track work")
        client.restore("crane_2")
        client.resolve("jammed", "retry")
        assert done("waiting", "across", "jammed")
        after = stock(client.inventory())
    assert after.pop("N003")[-1] == 17200
    expected = {**stock(before), "C004": (29.5, 0.0, 2, 27400), "C015": (140.0, 5.7, 1, 22300)}
    assert after == {id: at for id, at in expected.items() if id not in ("C003", "C099", "C101")}


def stock(inventory):
    return {
        id: (round(load.place.x, 3), round(load.place.y, 3), load.place.tier, load.weight)
        for id, load in inventory.loads.items()
    }


def test_client_example_runs():
    with Onlooker() as seen, Run(*CLI, "sim", "--speed", 200, "--settings", THRIFTY):
        seen.until(lambda: seen.plans)
        line = sys.executable, example("482e615/examples/submit_and_wait.py")
        done = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
    assert done.stdout.splitlines()[-2:] == ["import-2 CANCELLED", "import-1 DONE"], done.stderr


@pytest.mark.parametrize("release", ["482e615", "9cc7445"])
def test_bridge_example_carries_out_a_task(tmp_path, release):
    site, tasks = small_block(
        tmp_path, "id,origin,destination,pick_time,drop_time\na,Exit,17,0,0\n"
    )
    with (
        Run(sys.executable, example(f"{release}/examples/own_bridge.py"), site) as bridge,
        Run(*CLI, "plc", "run", "own", tasks, "--site", site, "--mode", "command") as run,
    ):
        assert run.process.wait(PATIENCE) == 0, bridge.output
        assert "Tasks done: 1 of 1" in run.output
