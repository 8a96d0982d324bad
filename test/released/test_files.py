"""Files that the first release wrote or shipped open whole, and mean what they meant."""

import json
from pathlib import Path

import pytest

import crane_twin
from crane_twin.plc.tag_map import load_tag_map

FILES = Path(__file__).parent / "files"
SITES = "study", "stacking", "factory"


def loaded(name, tasks=None):
    site = crane_twin.load_site(FILES / f"{name}_site.yaml")
    return site, crane_twin.load_tasks(FILES / f"{tasks or name}_tasks.csv", site)


@pytest.mark.parametrize("name", SITES)
def test_plan_is_still_valid_for_its_site_and_list(name):
    plan = crane_twin.load_plan(FILES / f"{name}_plan.json")
    assert crane_twin.verify(*loaded(name), plan) == []


@pytest.mark.parametrize("name", SITES)
def test_list_is_predicted_to_take_as_long_as_it_did(name):
    makespan = json.loads((FILES / f"{name}_plan.json").read_text())["makespan"]
    assert crane_twin.predict(*loaded(name)).makespan == pytest.approx(makespan, abs=1e-3)


def test_scheduled_plan_fits_both_the_list_that_was_written_and_the_one_that_was_given():
    plan = crane_twin.load_plan(FILES / "scheduled_plan.json")
    assert crane_twin.verify(*loaded("factory", "scheduled"), plan) == []
    assert crane_twin.verify(*loaded("factory"), plan, rescheduled=True) == []


def test_plan_is_written_again_with_every_key_and_column_that_it_had(tmp_path):
    plan = crane_twin.load_plan(FILES / "factory_plan.json")
    for name in "factory_plan.json", "factory_plan.csv":
        crane_twin.save_plan(plan, tmp_path / name)
    old, new = (json.loads((at / "factory_plan.json").read_text()) for at in (FILES, tmp_path))
    assert set(old) <= set(new)
    assert crane_twin.load_plan(tmp_path / "factory_plan.json") == plan
    old, new = ((at / "factory_plan.csv").read_text().splitlines() for at in (FILES, tmp_path))
    assert [line[: len(was)] for line, was in zip(new, old, strict=True)] == old


@pytest.mark.parametrize("protocol", ["modbus", "opcua", "s7"])
def test_tag_map_still_opens(protocol):
    maps = load_tag_map(FILES / "plc" / f"{protocol}.yaml")
    assert [crane.connection.protocol for crane in maps] == [protocol, protocol]
