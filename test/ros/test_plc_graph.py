"""Bridges, soft PLCs and the example, each in its own process, over DDS and real sockets."""

import csv
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import yaml
from support.files import written
from support.plcs import Wire, map_data, need, saved

pytest.importorskip("rclpy")

from support.graph import CLI, PATIENCE, Onlooker, Run, own_domain

from crane_twin import Client
from crane_twin.cli.status import lines
from crane_twin.plc.connection import PROTOCOLS
from crane_twin.ros import topics

AXIS = "{speed_empty: 4, speed_loaded: 4, acceleration: 4}"
SITE = f"""\
name: short
runway: [-10, 30]
separation: {{distance: 10}}
handling_time: HANDLING
places: {{A: [0, 0], B: [6, 0], C: [14, 0], D: [20, 0]}}
cranes:
  - {{name: west, home: A, gantry: {AXIS}, trolley: {AXIS}}}
  - {{name: east, home: D, gantry: {AXIS}, trolley: {AXIS}}}
"""


@pytest.fixture(autouse=True)
def _apart(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    with own_domain():
        yield


def yard(folder, handling, *tasks):
    site = written(folder / "site.yaml", SITE.replace("HANDLING", str(handling)))
    return site, written(folder / "tasks.csv", "\n".join(["id,origin,destination,crane", *tasks]))


@contextmanager
def served(folder, site, *options):
    """Run `plc serve`, and yield its tag map and a way to work its panels."""
    need("modbus")
    tags = saved(folder, map_data("modbus"))
    line = [*CLI, "plc", "serve", tags, "--site", site, *options]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert "modbus on 127.0.0.1" in server.stdout.readline()
            yield tags, lambda text: print(text, file=server.stdin, flush=True)
        finally:
            server.terminate()
        assert server.wait(PATIENCE) == 0


def with_east(tags, **changes):
    """Return another map, in which the east crane has other keys than the soft PLC's."""
    data = yaml.safe_load(tags.read_text())
    data["cranes"][1].update(changes)
    return saved(tags.parent, data, "changed.yaml")


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_short_list_finishes_on_time_over_each_protocol(tmp_path, protocol):
    need(protocol)
    site, tasks = yard(tmp_path, 8, "1,A,C,1", "2,C,D,2")
    options = "--plc", protocol, "--speed", 1000, "--settings", "period=0.4"
    with Run(*CLI, "sim", tasks, "--site", site, *options) as run:
        assert run.process.wait(PATIENCE) == 0
        assert "Tasks done: 2 of 2" in run.output
        assert abs(float(re.search(r"Executed makespan.*\((.*)%\)", run.output)[1])) <= 3
        assert float(re.search(r"Least gap: (\S+)", run.output)[1]) >= 10


def test_monitor_mode_is_the_default_and_warns_of_a_crane_driven_at_the_other(tmp_path):
    (site, _), trace = yard(tmp_path, 1), tmp_path / "trace.csv"
    slip = {
        "gantry_velocity": {**map_data("modbus")["signals"]["gantry_velocity"], "direction": -1}
    }
    with (
        served(tmp_path, site) as (tags, panel),
        Run(
            *CLI, "plc", "run", with_east(tags, signals=slip), "--site", site, "--trace", trace
        ) as run,
        Onlooker() as onlooker,
    ):
        onlooker.until_diagnosed("the cranes are clear")
        onlooker.until(lambda: onlooker.joints["west_gantry"])  # DDS may find the bridge later.
        assert {"west_bridge", "east_bridge", "monitor"} <= set(run.nodes())
        assert not onlooker.node.count_subscribers("west/drive_command")
        with Client() as client:
            shown = "\n".join(lines(client.overview()))
        assert "in monitor mode" in shown
        assert "the cranes are clear of each other" in shown
        panel("jog 1 2.5")
        onlooker.until_diagnosed("on course to come closer than 10 m")
        assert 0 < onlooker.joints["west_gantry"][-1][1] < 10
        panel("jog 2 1")
        onlooker.until_diagnosed("east: gantry_velocity disagrees with gantry_position")
        run.interrupt()
        assert run.process.wait(PATIENCE) == 0
        assert "Traceback" not in run.output
    first, *_, last = csv.DictReader(trace.read_text().splitlines())
    assert float(first["west_gantry"]) < float(last["west_gantry"])
    assert float(last["time"]) < 1e4


def test_command_mode_outlives_a_killed_bridge_and_keeps_a_journal(tmp_path):
    site, tasks = yard(tmp_path, 0.2, "1,A,B,1")
    # With an overrun the cranes are in each other's way here, and west parks after its drop.
    options = "--site", site, "--mode", "command", "--settings", "overrun=0"
    with (
        served(tmp_path, site) as (tags, _),
        Onlooker() as onlooker,
        Run(*CLI, "plc", "run", tags, tasks, *options) as run,
    ):
        onlooker.until(lambda: onlooker.speed("west_gantry") > 0)
        os.kill(run.nodes()["west_bridge"], signal.SIGKILL)
        onlooker.until(lambda: not run.running)
        assert run.process.returncode == 0
        assert "west_bridge ended with status -9" in run.output
        probed = subprocess.check_output([*CLI, "plc", "probe", tags, "--site", site], text=True)
        assert re.search(r"gantry_position.* (\S+) m", probed)[1] == "6"
    assert list((tmp_path / "state" / "crane_twin").glob("short@127.0.0.1_*.sqlite3"))


def test_plc_that_takes_300_ms_an_answer_works_with_the_settings_that_the_probe_gives(tmp_path):
    site, tasks = yard(tmp_path, 0.2, "1,D,C,2")
    settings = "--settings", "period=1,timeout=3"
    with served(tmp_path, site, *settings) as (tags, _):
        east = yaml.safe_load(tags.read_text())["cranes"][1]["connection"]
        with closing(Wire(east["port"])) as wire:
            wire.on_reply = lambda reply: time.sleep(0.3) or reply
            slow = with_east(tags, connection={**east, "port": wire.port})
            line = "plc", "run", slow, tasks, "--site", site, "--mode", "command", *settings
            with Run(*CLI, *line) as run:
                assert run.process.wait(PATIENCE) == 0
                assert "Tasks done: 1 of 1" in run.output


def test_real_cranes_are_held_when_a_simulation_appears_beside_them(tmp_path):
    site, _ = yard(tmp_path, 1)
    with (
        served(tmp_path, site) as (tags, _),
        Run(*CLI, "plc", "run", tags, "--site", site, "--mode", "command"),
        Onlooker() as onlooker,
    ):
        onlooker.until_diagnosed("both cranes are supervised")
        with Run(*CLI, "sim", "--site", site) as sim:
            assert sim.process.wait(PATIENCE) == 2
        onlooker.node.create_publisher(topics.CLOCK.type, topics.CLOCK.name, 1)
        onlooker.until_diagnosed("clock is published in this namespace; waiting for resume")


def test_example_bridge_carries_out_a_task(tmp_path):
    site, tasks = yard(tmp_path, 0.2, "1,A,B,1")
    example = Path(__file__).parents[2] / "examples" / "own_bridge.py"
    with (
        Run(sys.executable, example, site) as bridge,
        Run(*CLI, "plc", "run", "own", tasks, "--site", site, "--mode", "command") as run,
    ):
        assert run.process.wait(PATIENCE) == 0, bridge.output
        assert "Tasks done: 1 of 1" in run.output


def test_ros2_launch_commands_the_cranes_and_keeps_a_simulation_out(tmp_path):
    pytest.importorskip("launch_ros", reason="launch_ros is not on PyPI; source a ROS 2")
    site, tasks = yard(tmp_path, 0.2, "1,A,B,1")
    launch = "ros2", "launch", "crane_twin", "plc.launch.py", f"site:={site}", f"tasks:={tasks}"
    with (
        served(tmp_path, site) as (tags, _),
        Run(*launch, f"tags:={tags}", "mode:=command") as run,
        Onlooker() as onlooker,
    ):
        onlooker.until(run.nodes)
        with Run(*CLI, "sim", "--site", site) as sim:
            assert sim.process.wait(PATIENCE) == 2
        onlooker.until(lambda: not run.running)
        assert "Tasks done: 1 of 1" in run.output
        assert "Traceback" not in run.output
