"""The first release's paused run goes on to its end, and its examples still run."""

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

from crane_twin import Client, TaskState
from crane_twin.ros import topics

HERE = Path(__file__).parent
DIGESTS = {"own_bridge.py": "5f23d41e42381c08", "submit_and_wait.py": "1981c5e86ed0ef8b"}


@pytest.fixture(autouse=True)
def _apart(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    with own_domain():
        yield


def example(name):
    path = HERE / "examples" / name
    assert hashlib.sha256(path.read_bytes()).hexdigest().startswith(DIGESTS[name])
    return path


def test_paused_run_stays_held_and_then_delivers_the_load_on_the_hook(tmp_path):
    folder = shutil.copytree(HERE / "paused", tmp_path / "paused")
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


def test_client_example_runs():
    with Onlooker() as seen, Run(*CLI, "sim", "--speed", 200, "--settings", THRIFTY):
        seen.until(lambda: seen.plans)
        line = sys.executable, example("submit_and_wait.py")
        done = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
    assert done.stdout.splitlines()[-2:] == ["import-2 CANCELLED", "import-1 DONE"], done.stderr


def test_bridge_example_carries_out_a_task(tmp_path):
    site, tasks = small_block(
        tmp_path, "id,origin,destination,pick_time,drop_time\na,Exit,17,0,0\n"
    )
    with (
        Run(sys.executable, example("own_bridge.py"), site) as bridge,
        Run(*CLI, "plc", "run", "own", tasks, "--site", site, "--mode", "command") as run,
    ):
        assert run.process.wait(PATIENCE) == 0, bridge.output
        assert "Tasks done: 1 of 1" in run.output
