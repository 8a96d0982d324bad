import json
import sys

import pytest
from support.files import refusal, written
from support.plcs import loaded, map_data, saved
from support.yards import plain_site

from crane_twin import InputError, load_site
from crane_twin.control.settings import Settings
from crane_twin.plc.connection import PROTOCOLS, driver_for
from crane_twin.plc.readiness import load_for_command
from crane_twin.plc.signals import STATUS, WRITTEN
from crane_twin.plc.tag_map import load_tag_map, tag_map_path
from crane_twin.resources import shipped

LEAST = """\
version: 1
protocol: modbus
connection: {host: 127.0.0.1, address_base: modicon, word_order: little}
signals:
  gantry_position: {address: 40001, type: int32, scale: 0.001, offset: 180, direction: -1}
  trolley_position: {address: 40003, type: float32, word_order: big}
cranes:
  - connection: {unit: 1}
  - connection: {unit: 2}
    signals:
      gantry_position: {address: 30011, type: float32}
"""


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("site", ["study", "stacking", "factory"])
def test_shipped_map_can_command_each_shipped_site_and_stays_on_loopback(protocol, site):
    maps = load_for_command(
        protocol, load_site(shipped("config") / f"{site}_site.yaml"), Settings()
    )
    assert [plc.connection.host for plc in maps] == ["127.0.0.1"] * 2


def test_schema_lists_exactly_the_signals():
    schema = json.loads((shipped("config") / "plc" / "tag_map.schema.json").read_text())
    assert set(schema["$defs"]["signals"]["properties"]) == {*STATUS, *WRITTEN}


def test_cranes_own_keys_replace_the_shared_ones(tmp_path):
    first, second = load_tag_map(written(tmp_path / "tags.yaml", LEAST))
    assert (first.connection.port, first.connection.unit, second.connection.unit) == (502, 1, 2)
    assert first.tags["gantry_position"].to_si(1000) == 179
    assert [tag.word_order for tag in first.tags.values()] == ["little", "big"]
    assert second.tags["gantry_position"].cell[:2] == ("input", 20)


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("version: 1", "version: 2", "line 1: version: must be 1"),
        ("address_base: modicon, ", "", "address_base: is missing"),
        ("40003", "40002", "line 6: signals.trolley_position: overlaps gantry_position"),
        ("unit: 2", "unit: 1", "overlaps the first crane's trolley_position"),
        ("unit: 2", "rack: 2", "line 9: cranes[1].connection.rack: has no meaning for modbus"),
        ("trolley_position", "trolly_position", "did you mean 'trolley_position'?"),
        ("trolley_position", "hoist_position", "trolley_position: is missing"),
        ("signals:\n  g", "signals:\n  constant: {address: 40009, type: int16}\n  g", "not fit"),
        ("scale: 0.001", "scale: 0", "scale: must be at least"),
        ("scale: 0.001", "scale: .nan", "not NaN"),
        ("127.0.0.1", "'127.0.0.1:502'", "with no port or user"),
        ("gantry_position: {address: 30011", "height: {address: 30011", "cannot be written to"),
    ],
)
def test_mistake_is_named_with_its_line(tmp_path, old, new, problem):
    lines = refusal(load_tag_map, written(tmp_path / "tags.yaml", LEAST.replace(old, new)))
    assert any(problem in line for line in lines), lines


def test_positions_alone_are_not_enough_to_command(tmp_path):
    lines = refusal(load_for_command, written(tmp_path / "t.yaml", LEAST), plain_site(), Settings())
    assert lines[0].startswith("west: command mode also needs the signals constant, heartbeat")


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"direction": -1}, "same offset and direction"),
        ({"type": "int16"}, "cannot span the runway"),
        ({"scale": 0.1}, "steps of more than half"),
    ],
)
def test_target_that_would_misplace_the_gantry_is_refused(tmp_path, change, problem):
    data = map_data("modbus")
    data["signals"]["gantry_target"].update(change)
    assert problem in refusal(load_for_command, saved(tmp_path, data), plain_site(), Settings())[0]


FILES = {"certificate": "a", "private_key": "b", "server_certificate": "c"}


@pytest.mark.parametrize(
    "connection",
    [
        {"security": {**FILES, "user": "u", "password": "hunter2"}},
        {"security": {**FILES, "user": "u", "password_env": "P", "mode": "Sign"}},
        {"security": {**FILES, "user": "u"}},
        {"security": {"certificate": "a", "private_key": "b"}},
        {"host": "u:hunter2@plc"},
    ],
)
def test_unsafe_login_is_refused_without_showing_the_secret(tmp_path, connection):
    data = map_data("opcua")
    data["cranes"][0]["connection"].update(connection)
    assert "hunter2" not in str(refusal(load_tag_map, saved(tmp_path, data)))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_missing_extra_is_named(tmp_path, monkeypatch, protocol):
    library = PROTOCOLS[protocol].module
    for name in [library, *(name for name in sys.modules if name.startswith(f"{library}."))]:
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"crane_twin.plc.drivers.{protocol}", raising=False)
    with pytest.raises(InputError, match=rf"pip install 'crane_twin\[{protocol}\]'"):
        driver_for(loaded(tmp_path, map_data(protocol))[0].connection)


def test_height_must_count_as_the_hoists_position_does(tmp_path):
    data = map_data("modbus")
    data["signals"]["hoist_position"].update(direction=-1, offset=30)
    site = load_site(shipped("config") / "stacking_site.yaml")
    lines = refusal(load_for_command, saved(tmp_path, data), site, Settings())
    assert "hoist_position and height must have the same offset and direction" in lines[0]
    assert load_for_command(saved(tmp_path, data), plain_site(), Settings())  # It has no hoist.


def test_signals_for_flight_go_together_and_count_as_the_hoists_position_does(tmp_path):
    data, site = map_data("modbus"), load_site(shipped("config") / "stacking_site.yaml")
    data["signals"]["hoist_target"]["offset"] = 2
    del data["signals"]["hoist_speed"]
    lines = refusal(load_for_command, saved(tmp_path, data), site, Settings())
    assert lines[0].endswith("flies, hoist_target, hoist_speed go together: map all three, or none")
    assert "hoist_position and hoist_target must have the same offset" in lines[1]


@pytest.mark.parametrize("channel", [{}, {**FILES, "mode": "Sign"}])
def test_password_goes_unencrypted_only_if_the_map_says_so(tmp_path, channel):
    security = {**channel, "user": "twin", "password_env": "P"}
    for consent in {}, {"send_password_unencrypted": False}:
        data = map_data("opcua", security={**security, **consent})
        assert "send_password_unencrypted: true" in refusal(load_tag_map, saved(tmp_path, data))[0]
    data = map_data("opcua", security={**security, "send_password_unencrypted": True})
    assert loaded(tmp_path, data)[0].connection.login.user == "twin"


@pytest.mark.parametrize(("text", "tsap"), [("10.00", 0x1000), ("03.0B", 0x030B), ("0x0301", 769)])
def test_tsap_is_hexadecimal_even_where_yaml_sees_a_number(tmp_path, text, tsap):
    source = tag_map_path("s7").read_text().replace("slot: 1", f"remote_tsap: {text}")
    assert load_tag_map(written(tmp_path / "t.yaml", source))[0].connection.remote_tsap == tsap


def test_tsap_that_could_be_decimal_is_refused(tmp_path):
    lines = refusal(load_tag_map, saved(tmp_path, map_data("s7", local_tsap=1000)))
    assert "connection.local_tsap: '1000' is not a TSAP such as 03.01" in lines[0]


def test_crane_with_another_protocol_shares_no_addresses(tmp_path):
    data = map_data("modbus")
    data["cranes"][1]["protocol"] = "s7"
    lines = refusal(load_tag_map, saved(tmp_path, data))
    assert [line.partition(": ")[2] for line in lines] == [
        f"cranes[1].signals.{axis}_position: is missing" for axis in ("gantry", "trolley")
    ]
