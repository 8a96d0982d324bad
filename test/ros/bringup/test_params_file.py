import tempfile
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml
from support.files import written

from crane_twin import InputError
from crane_twin.control.settings import Settings
from crane_twin.resources import shipped
from crane_twin.ros.bringup import arguments
from crane_twin.ros.bringup.checks import checked_block
from crane_twin.ros.bringup.params_file import load_params_file
from crane_twin.ros.bringup.processes import plc_simulation, real_cranes, simulation
from crane_twin.web.access import Access


def section(node, *lines):
    return f"{node}:\n  ros__parameters:\n" + "".join(f"    {line}\n" for line in lines)


@pytest.fixture
def load(tmp_path):
    def load(*sections, namespace=""):
        return load_params_file(written(tmp_path / "p.yaml", "".join(sections)), namespace)

    return load


def test_shipped_example_gives_every_setting_and_only_defaults(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    params = load_params_file("params.yaml")
    assert params.settings == asdict(Settings())
    assert params.arguments.items() <= {(a.name, a.default) for a in arguments.SIM}
    assert caplog.messages == []


def test_setting_under_one_node_holds_for_all_and_the_settings_argument_overrides_it(load):
    params = load(
        section("supervisor", "period: 0.1", "timeout: 2"), section("visualizer", "frame_rate: 5")
    )
    block = checked_block(site=None, journal=None, settings="timeout=3", params=params)
    table = {process.name: process.parameters for process in simulation(block, 1.0)}
    assert {(given["period"], given["timeout"]) for given in table.values()} == {(0.1, 3.0)}
    assert [name for name, given in table.items() if given.get("frame_rate") == 5] == ["visualizer"]


@pytest.mark.parametrize(
    ("pattern", "applies"),
    [
        ("/**", True),
        ("predictor", True),
        ("/**/predictor", True),
        ("/port/north/predictor", True),
        ("/port/*/predictor", True),
        ("/port/**", True),
        ("/*/predictor", False),
        ("/port/south/**", False),
        ("/port/nor/**", False),
        ("amcl", False),
    ],
)
def test_section_applies_to_the_namespaces_that_it_matches(load, pattern, applies):
    params = load(section(pattern, "policy: study"), namespace="port/north")
    assert params.arguments == ({"policy": "study"} if applies else {})


def test_namespace_may_be_a_key_of_its_own_and_overrides_an_earlier_wildcard(load):
    nested = "north:\n  '**':\n    ros__parameters: {site: 007}\n"
    assert load(section("/**", "site: a"), nested, namespace="north").arguments == {"site": "007"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (section("predictor", "polcy: study"), r"line 3: .*polcy: is no parameter.*policy"),
        (section("predictor", "frame_rate: 5"), r"line 3: .*is no parameter"),
        (section("/**", "period: 9"), r"line 3: .*period: 9: needs a number from 0.02 to 1"),
        (section("/**", "period: [1]"), "needs a single value"),
        (section("/**", "period: 0.1") + section("supervisor", "period: 0.2"), "also given as 0.1"),
        ("predictor: {policy: study}", "has no ros__parameters"),
        ("period: 0.1", "line 1: period"),
    ],
)
def test_mistake_is_refused_with_its_line(load, text, cause):
    with pytest.raises(InputError, match=rf"p\.yaml: .*{cause}"):
        load(text)


def test_unknown_name_under_a_wildcard_is_only_a_warning_as_it_may_be_another_nodes(load, caplog):
    assert load(section("/**", "perod: 0.1")).settings == {}
    assert "did you mean 'period'" in caplog.text


def dumped(processes):
    """Return what `ros2 param dump` prints for each node, with the parameters that ROS adds."""
    added = {"start_type_description_service": True, "qos_overrides": {"/clock": {"depth": 1}}}
    return [
        yaml.dump({f"/north/{process.name}": {"ros__parameters": {**process.parameters, **added}}})
        for process in processes
    ]


@pytest.mark.parametrize("soft_plc", [False, True])
def test_dump_of_every_node_gives_the_same_block_less_its_temporary_files(load, tmp_path, soft_plc):
    given = {"site": "stacking", "tasks": "stacking", "trace": tmp_path / "t.csv"}
    with tempfile.TemporaryDirectory(prefix="crane_twin-") as scratch:
        block = checked_block(
            **given,
            journal=Path(scratch, "journal.sqlite3"),
            settings="period=0.1",
            date_format="yy-mm-dd",
            web=Access(0),
        )
    table = plc_simulation(block, 7.0, "", "s7", (1, 2)) if soft_plc else simulation(block, 7.0)
    params = load(*dumped(table), namespace="north")
    assert Path(params.arguments["site"]) == shipped("config") / "stacking_site.yaml"
    expected = {"speed": "7.0", "use_sim_time": "true", "web": str(block.web.port)}
    assert params.arguments.items() >= {**expected, "trace": str(given["trace"])}.items()
    assert {"journal", "web_token_file"}.isdisjoint(params.arguments)
    again = checked_block(**given, journal=None, params=params)
    assert (again.settings, again.date_format) == (block.settings, "yy-mm-dd")


def test_dump_of_real_cranes_keeps_their_mode_and_journal(load):
    block = checked_block(site=None, journal="/var/crane_twin-20260101/j", use_sim_time=False)
    given = load(*dumped(real_cranes(block, "modbus", "command")), namespace="north").arguments
    assert given.items() >= {"mode": "command", "tags": "modbus", "journal": block.journal}.items()
