"""A map with one mistake, against a soft PLC that has the right one."""

import copy

import pytest
from support.plcs import loaded, map_data, scanning, serving
from support.yards import plain_site

from crane_twin.control.settings import Settings
from crane_twin.plc.probe import probe
from crane_twin.plc.signals import COMMAND

SITE = plain_site()


def problems(folder, served, connection=None, **signals):
    """Probe the east crane, which stands at x = 100 m."""
    data = copy.deepcopy(served)
    data["connection"].update(connection or {})
    for name, change in signals.items():
        data["signals"][name].update(change)
    with serving(loaded(folder, served)[1], SITE, 1) as soft_plc, scanning(soft_plc):
        plc = loaded(folder, data)[1]
        report = probe(plc, SITE, 1, Settings())
        assert not any(soft_plc.memory.read(loaded(folder, served)[1].among(COMMAND)).values())
    return report.problems


def shifted(data):
    """Make room below the first register."""
    for signal in data["signals"].values():
        register, dot, bit = signal["address"].removeprefix("holding ").partition(".")
        signal["address"] = f"holding {int(register) + 10}{dot}{bit}"
    return data


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        ({"word_order": "little"}, "try word_order: big, which gives the constant"),
        ({"byte_order": "little"}, "try byte_order: big, which"),
        ({"address_base": 1}, "try address_base: 0, which"),
        ({"address_base": 1, "word_order": "little"}, "try address_base: 0 with word_order: big"),
        ({"unit": 9}, "check the unit id"),
    ],
)
def test_modbus_mistake_is_named(tmp_path, mistake, advice):
    found = problems(tmp_path, shifted(map_data("modbus")), mistake)
    assert advice in found[0]
    assert len(found) <= 5


def test_word_order_is_found_from_a_position_alone(tmp_path):
    data = map_data("modbus")
    names = "gantry_position", "trolley_position"
    data["signals"] = {
        name: {**data["signals"][name], "type": "float32", "scale": 1} for name in names
    }
    (found,) = problems(tmp_path, data, {"word_order": "little"})
    assert "denormal" in found
    assert "word_order: big, which gives 100 m" in found


def test_forgotten_scale_is_named(tmp_path):
    (found,) = problems(tmp_path, map_data("modbus"), gantry_position={"scale": 1})
    assert "scale: 0.001, if the PLC counts millimetres" in found


def test_refused_s7_read_names_put_get_and_optimised_blocks(tmp_path):
    (found,) = problems(tmp_path, map_data("s7"), mode={"address": "DB99.DBW0"})
    assert "DB99" in found
    assert "PUT/GET" in found
    assert "optimised" in found


def test_still_heartbeat_is_named(tmp_path):
    plc = loaded(tmp_path, map_data("s7"))[1]
    with serving(plc, SITE, 1):
        report = probe(plc, SITE, 1, Settings(period=0.02, timeout=0.1))
    assert report.problems == ["heartbeat does not change: is the PLC's program running?"]
    assert report.gantry == 100
