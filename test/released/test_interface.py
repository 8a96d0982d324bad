"""All that a program could rely on in a release is still there."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

pytest.importorskip("rclpy")

from support import interface
from support.graph import PATIENCE, own_domain
from support.plcs import need

from crane_twin.ros.bringup import arguments

RELEASES = {
    path.parent.name: yaml.safe_load(path.read_text())
    for path in sorted(Path(__file__).parent.glob("*/interface.yaml"))
}
PARTS = [(release, part) for release in RELEASES for part in RELEASES[release] if part != "graphs"]
# The recorder follows the history. These topics are as they were, and other nodes serve them.
UNUSED_BY_THE_RECORDER = {
    "/recorder/publishes//task_goals is gone",
    "/recorder/subscribes//task_status is gone",
    "/recorder/subscribes//move_status is gone",
}


def lost(old, new):
    return list(interface.losses(old, interface.plain(new)))


@pytest.mark.parametrize(("release", "part"), PARTS)
def test_nothing_is_gone_or_changed(release, part):
    assert lost(RELEASES[release][part], getattr(interface, part)()) == []


@pytest.mark.parametrize("name", interface.GRAPHS)
def test_nodes_keep_their_topics_services_and_parameters(name):
    if name == "plc":
        need("modbus")

    def lost_from(new):
        losses = (loss for old in RELEASES.values() for loss in lost(old["graphs"][name], new))
        return [loss for loss in losses if loss not in UNUSED_BY_THE_RECORDER]

    with own_domain():
        assert lost_from(interface.graph(name, lambda new: not lost_from(new), PATIENCE)) == []


def test_launch_files_keep_the_arguments_and_defaults_of_the_first_release():
    shared = {
        **dict.fromkeys(["namespace", "site", "tasks", "journal", "report", "settings"], ""),
        "policy": "optimal",
        "launch_rviz": "false",
        "log_level": "info",
    }
    sim = {**shared, "use_sim_time": "true", "speed": "1.0", "disturb": ""}
    plc = {**shared, "use_sim_time": "false", "tags": None, "mode": "monitor"}
    for old, new in (sim, arguments.SIM), (plc, arguments.PLC):
        assert lost(old, {argument.name: argument.default for argument in new}) == []
        assert {a.name for a in new if a.default is None} <= set(old)


def test_comparison_allows_additions_and_nothing_else():
    old = {"f": {"positional": ["a", "b"], "required": "a"}}
    assert lost(old, {"f": {"positional": ["a", "b", "c"], "required": "a"}, "g": {}}) == []
    assert lost(old, {}) == ["/f is gone"]
    assert lost(old, {"f": {"positional": ["a", "c", "b"], "required": "a c"}}) == [
        "/f/positional/1 was 'b', and is 'c'",
        "/f/required was 'a', and is 'a c'",
    ]


@pytest.mark.parametrize(
    ("module", "needed"), [("ros.environment", "rclpy"), ("planning.scheduling.compiled", "numba")]
)
def test_module_that_the_docs_named_still_runs(module, needed):
    pytest.importorskip(needed)
    done = subprocess.run([sys.executable, "-m", f"crane_twin.{module}"], capture_output=True)
    assert (done.returncode, done.stdout) == (0, b""), done.stderr
