import pytest
from click.testing import CliRunner
from support.plcs import PlcTime, both_serving, loaded, map_data, need, saved, scanning

from crane_twin import load_site
from crane_twin.cli.main import main
from crane_twin.plc.signals import COMMAND
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.resources import shipped
from crane_twin.ros.bringup.checks import checked_block
from crane_twin.ros.bringup.plc_checks import checked_plc_simulation, checked_real_cranes


def invoke(*arguments, answer=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=answer)


def test_probe_shows_si_values_and_notices_swapped_cranes(tmp_path):
    data, site = map_data("modbus"), load_site()
    with both_serving(loaded(tmp_path, data), site) as soft_plcs, scanning(*soft_plcs):
        good = invoke("plc", "probe", saved(tmp_path, data))
        data["cranes"].reverse()
        swapped = invoke("plc", "probe", saved(tmp_path, data))
    assert (good.exit_code, swapped.exit_code) == (0, 1)
    assert f" {site.cranes[1].home.x:g} m\n" in good.output
    assert "Requests: 2 in a poll, 1 in a command" in good.output
    assert "Settings that fit: --settings period=" in good.output
    assert "crane 1 must be at lower x" in swapped.output


def test_probe_of_an_absent_plc_fails_with_its_address(tmp_path):
    need("modbus")
    result = invoke("plc", "probe", saved(tmp_path, map_data("modbus")))
    assert result.exit_code == 1
    assert "crane_2: cannot connect to 127.0.0.1" in result.output


def test_tasks_are_refused_unless_command_mode_is_named(tmp_path):
    tasks = shipped("config") / "study_tasks.csv"
    result = invoke("plc", "run", saved(tmp_path, map_data("modbus")), tasks)
    assert (result.exit_code, result.output) == (
        2,
        "tasks, a journal and a report need command mode\n",
    )


@pytest.mark.parametrize("command", ["probe", "watch", "check", "serve", "run"])
def test_missing_tag_map_is_bad_input(tmp_path, command):
    assert invoke("plc", command, tmp_path / "none.yaml").exit_code == 2


def test_simulated_bridges_are_pointed_at_the_simulations_own_soft_plc(tmp_path):
    need("s7")
    block = checked_block(site=None, journal=tmp_path / "journal")
    soft_plc, *others = checked_plc_simulation(block, 1, "", "s7")
    ports = [process.parameters["soft_plc_port"] for process in others[:2]]
    assert ports == [soft_plc.parameters["port_1"], soft_plc.parameters["port_2"]]


def test_default_journal_is_kept_apart_for_each_plc(tmp_path, monkeypatch):
    need("s7")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    block = checked_block(site=None, journal="", use_sim_time=False)
    graphs = (checked_real_cranes(block, tags, "command") for tags in ("s7", "own"))
    journals = {process.parameters.get("journal") for graph in graphs for process in graph}
    names = "study@127.0.0.1_1102.sqlite3", "study@own.sqlite3"
    assert journals == {None, *(str(tmp_path / "crane_twin" / name) for name in names)}


@pytest.fixture
def mixed(tmp_path, monkeypatch):
    """A Modbus crane and an S7 one in simulated time: the map's file, and both soft PLCs."""
    data, s7 = map_data("modbus"), map_data("s7")
    data["cranes"][1].update(protocol="s7", signals=s7["signals"])
    with both_serving(loaded(tmp_path, data), load_site()) as soft_plcs:
        time = PlcTime(*soft_plcs, scan_time=0.05)
        monkeypatch.setattr("crane_twin.cli.plc.check.Timer", lambda: time.timer)
        yield tmp_path / "tags.yaml", soft_plcs


def written_to(tags, soft_plcs):
    pairs = zip(load_tag_map(tags), soft_plcs, strict=True)
    return [any(soft_plc.memory.read(plc.among(COMMAND)).values()) for plc, soft_plc in pairs]


def test_check_asks_before_it_writes_and_passes_cranes_of_two_protocols(mixed):
    for answer in "n\n", "":
        declined = invoke("plc", "check", mixed[0], answer=answer)
        assert (declined.exit_code, written_to(*mixed)) == (1, [False, False])
    agreed = invoke("plc", "check", mixed[0], answer="y\n")
    assert (agreed.exit_code, written_to(*mixed)) == (0, [True, True])
    assert "crane_1: modbus" in agreed.output
    assert "crane_2: s7" in agreed.output


def test_check_writes_to_neither_crane_while_one_is_in_use_unless_the_other_is_named(mixed):
    mixed[1][0].program.crane.body.loaded = True
    refused = invoke("plc", "check", mixed[0], "--yes")
    assert (refused.exit_code, written_to(*mixed)) == (1, [False, False])
    assert "crane_1: the crane is in use: it holds a load" in refused.output
    stricter = invoke("plc", "check", mixed[0], "-y", "--crane", 2, "--settings", "timeout=1")
    assert (stricter.exit_code, written_to(*mixed)) == (1, [False, True])
    assert "FAILED     Silence closes the session within timeout" in stricter.output
    assert invoke("plc", "check", mixed[0], "--crane", "crane_3").exit_code == 2
