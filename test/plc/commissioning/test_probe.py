"""A map with one mistake, against a soft PLC that has the right one."""

import copy

import pytest
from support.plcs import PlcTime, loaded, map_data, scanning, serving, wired
from support.yards import plain_site

from crane_twin import load_site
from crane_twin.control.settings import Settings
from crane_twin.plc.commissioning.probe import probe
from crane_twin.plc.commissioning.timing import fitting_settings
from crane_twin.plc.signals import COMMAND
from crane_twin.resources import shipped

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


def timed(folder, data, answer_time, scan_time):
    plc = loaded(folder, data)[1]
    with serving(plc, SITE, 1) as soft_plc, wired(plc) as (wire, slow):
        time = PlcTime(soft_plc, scan_time=scan_time)
        wire.on_reply = time.delay(answer_time)
        report = probe(slow, SITE, 1, Settings(), time.timer)
    assert report.problems == []
    return report


@pytest.mark.parametrize(
    ("answer_time", "scan_time", "update_time", "period", "timeout"),
    [
        (0.001, 0.02, 0.024, 0.2, 1.5),
        (0.3, 0.05, 0.0, 0.9, 3.0),  # Three requests in each period, and three periods.
        (0.005, 1.0, 1.0, 0.5, 5.0),  # A gateway.
    ],
)
def test_timing_is_measured_and_gives_settings(
    tmp_path, answer_time, scan_time, update_time, period, timeout
):
    budget = timed(tmp_path, map_data("modbus"), answer_time, scan_time).budget
    assert (budget.reads, budget.writes) == (2, 1)
    assert (budget.answer_time, budget.update_time) == pytest.approx((answer_time, update_time))
    assert fitting_settings([budget]) == Settings(period=period, timeout=timeout)


def test_scattered_registers_cost_requests_and_may_be_too_slow_for_any_settings(tmp_path):
    data = map_data("modbus", timeout=1.5)
    for index, signal in enumerate(data["signals"].values()):
        signal["address"] = f"holding {4 * index}"
    report = timed(tmp_path, data, 0.8, 0.5)
    assert (report.budget.reads, report.budget.writes) == (14, 12)  # No hoist is read.
    assert fitting_settings([report.budget]) is None
    assert "close to the connection's timeout; raise that to 3 s" in report.warnings[0]


def test_velocity_with_another_direction_than_its_position_is_pointed_out(tmp_path):
    data = map_data("modbus")
    data["signals"]["gantry_position"].update(direction=-1, offset=150)
    assert timed(tmp_path, data, 0, 0.02).warnings == (
        "only one of gantry_position and gantry_velocity has direction: -1",
    )


def test_hoist_that_rests_off_its_travel_height_is_pointed_out(tmp_path):
    data, site = map_data("s7"), load_site(shipped("config") / "stacking_site.yaml")
    with serving(loaded(tmp_path, data)[0], site) as soft_plc:
        data["signals"]["hoist_position"]["offset"] = 2
        plc = loaded(tmp_path, data)[0]
        (warning,) = probe(plc, site, 0, Settings(), PlcTime(soft_plc).timer).warnings
    assert "hoist_position is" in warning
    assert "check its offset" in warning
