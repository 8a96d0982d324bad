"""`nodes`: which of a block's nodes start on this host."""

import socket
import sys

import pytest

from crane_twin import InputError
from crane_twin.ros.bringup.checks import checked_block, prepare_planner
from crane_twin.ros.bringup.placement import alone, on_this_host
from crane_twin.ros.bringup.plc_checks import checked_real_cranes
from crane_twin.ros.bringup.processes import real_cranes
from crane_twin.web.access import Access

CRANES, SERVER = "bridge,controller", "predictor, supervisor, action_server, visualizer, recorder"


def part(nodes, **more):
    block = checked_block(site=None, journal="j", use_sim_time=False, nodes=nodes, **more)
    return block, on_this_host(block, real_cranes(block, "modbus", "command"))


def names(nodes):
    return [process.name for process in part(nodes)[1]]


@pytest.fixture(autouse=True)
def _apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))


def test_node_is_chosen_by_its_name_or_its_kind_and_two_hosts_make_up_the_block():
    assert names("crane_2_bridge,controller") == [
        "crane_2_bridge",
        "crane_1_controller",
        "crane_2_controller",
    ]
    assert sorted(names(CRANES) + names(SERVER)) == sorted(names(""))


@pytest.mark.parametrize(
    ("nodes", "more", "cause"),
    [
        ("controler", {}, "has no 'controler'; did you mean 'controller'"),
        ("web", {}, "has no 'web'; it has action_server, bridge, "),
        (",", {}, "names no node"),
        ("predictor", {"tasks": "study_tasks.csv"}, "predictor and the recorder on one host"),
    ],
)
def test_bad_choice_is_refused(nodes, more, cause):
    with pytest.raises(InputError, match=f"nodes: .*{cause}"):
        part(nodes, **more)


def test_host_needs_nothing_that_only_another_hosts_nodes_use(monkeypatch):
    monkeypatch.setattr("crane_twin.ros.bringup.checks.prepare_reorder", None)
    prepare_planner(part(CRANES, dispatch="reorder")[0])
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for more in {"dispatch": "absent:rule"}, {"web": Access(taken.getsockname()[1])}:
            part(CRANES, **more)
            with pytest.raises(InputError):
                part("", **more)
    monkeypatch.setitem(sys.modules, "pymodbus", None)
    monkeypatch.delitem(sys.modules, "crane_twin.plc.drivers.modbus", raising=False)
    monkeypatch.setitem(sys.modules, "pymodbus.client", None)
    checked_real_cranes(part(SERVER)[0], "modbus", "command")
    with pytest.raises(InputError, match="pip install"):
        checked_real_cranes(part(CRANES)[0], "modbus", "command")


@pytest.mark.parametrize(
    ("first", "second", "running"),
    [
        ("", CRANES, "a block"),
        (CRANES, "", "a block"),
        (CRANES, "crane_2_bridge", "crane_2_bridge"),
    ],
)
def test_no_node_starts_twice_on_one_host(first, second, running):
    refused = pytest.raises(InputError, match=f"^{running} is already running")
    with alone(*part(first), "north"), refused, alone(*part(second), "north"):
        pass
