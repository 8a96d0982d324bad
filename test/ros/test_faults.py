"""Processes of the real graph are killed and frozen while the cranes move."""

import json
import os
import signal
from contextlib import suppress

import pytest
from support.graph import CLI, Onlooker, Run, own_domain
from support.small_block import THRIFTY, small_block

from crane_twin import load_site
from crane_twin.ros import topics

VICTIMS = {
    "predictor": "the predictor is silent",
    "supervisor": "the supervisor is silent",
    "west_controller": "west's controller is silent",
    "east_controller": "east's controller is silent",
}


@pytest.fixture(autouse=True)
def _domain():
    with own_domain():
        yield


def count_picks(seen):
    """Return a list that grows by one whenever a crane itself reports a new load."""
    picks, loaded = [], {}
    for crane in "west", "east":

        def note(state, crane=crane):
            picks.extend([crane] * (state.loaded and not loaded.get(crane)))
            loaded[crane] = state.loaded

        seen.listen(topics.DRIVE_STATE, note, topics.QUEUED, crane)
    return picks


def speed(seen):
    return max(seen.speed("west_gantry"), seen.speed("east_gantry"))


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_each_node_can_fail_in_mid_move_without_a_breach_or_a_lost_task(tmp_path, blow):
    site_path, tasks = small_block(tmp_path)
    site = load_site(site_path)
    with Onlooker() as seen, Run(*CLI, "sim", tasks, "--site", site_path, "--speed", 15) as run:
        picks = count_picks(seen)
        for name, reason in VICTIMS.items():
            seen.until(lambda: speed(seen) > 1)
            victim = run.nodes()[name]
            os.kill(victim, blow)
            if blow == signal.SIGSTOP:
                seen.until_diagnosed(reason)
                seen.until(lambda: speed(seen) == 0)
                os.kill(victim, signal.SIGCONT)
            else:
                seen.until(lambda: run.nodes().get(name, victim) != victim)  # noqa: B023
                seen.until_diagnosed("both cranes are supervised")
        seen.until(lambda: not run.running)
        assert run.process.returncode == 0
        assert "Traceback" not in run.output
    assert seen.least_gap(site) >= site.separation.distance - 1e-9
    assert list(seen.excesses(site)) == []
    assert seen.ids() == {"a", "b", "c"}
    assert sorted(picks) == ["east", "west", "west"]


def test_whole_system_restarts_with_a_load_on_the_hook(tmp_path):
    site_path, tasks = small_block(tmp_path)
    journal = tmp_path / "journal.sqlite3"
    line = *CLI, "sim", tasks, "--site", site_path, "--speed", 15, "--journal", journal
    line += "--settings", THRIFTY

    def carrying():
        """Ask the simulator's own file, since an onlooker may have fallen behind."""
        with suppress(OSError, ValueError):
            west, _ = json.loads(journal.with_suffix(".sqlite3.cranes.json").read_text())["cranes"]
            return west["loaded"] and west["velocities"][0]

    with Onlooker() as seen:
        picks = count_picks(seen)
        with Run(*line) as run:
            seen.until(carrying)
            run.process.kill()
            seen.until(lambda: not run.nodes())
        assert carrying()
        with Run(*line) as run:
            seen.until(lambda: not run.running)
            assert run.process.returncode == 0
            assert "Tasks done: 3 of 3" in run.output
    assert sorted(picks) == ["east", "west", "west"]


def test_damaged_journal_ends_the_run_with_its_cause(tmp_path):
    journal = tmp_path / "journal.sqlite3"
    journal.write_text("damage" * 100)
    with Run(*CLI, "sim", "--journal", journal) as run:
        assert run.process.wait(90) == 2
        assert f"{journal}: is damaged" in run.output
        assert run.nodes() == {}
