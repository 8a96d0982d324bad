"""docs/ros.md names every topic, service, launch argument, parameter and call of the client."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from crane_twin import Client
from crane_twin.control.settings import Settings
from crane_twin.ros import topics
from crane_twin.ros.bringup import arguments
from crane_twin.ros.bringup.checks import checked_block
from crane_twin.ros.bringup.processes import plc_simulation, real_cranes, simulation

PAGE = (Path(__file__).parents[2] / "docs" / "ros.md").read_text(encoding="utf-8")
BLOCK = checked_block(site=None, journal=None)
PROCESSES = [
    *simulation(BLOCK, 1.0),
    *plc_simulation(BLOCK, 1.0, "", "modbus", (1, 2)),
    *real_cranes(BLOCK, "modbus", "monitor"),
]
NAMES = {
    "topics and services": [
        item.name.format(crane="<crane>")
        for item in vars(topics).values()
        if isinstance(item, topics.Topic | topics.Service)
        and item is not topics.PREDICTOR_PARAMETERS
    ],
    "arguments": [argument.name for argument in [*arguments.SIM, *arguments.PLC]],
    "parameters": [name for process in PROCESSES for name in process.parameters],
    "calls": [name for name in vars(Client) if name[0] != "_" and name != "close"],
}


@pytest.mark.parametrize("kind", NAMES)
def test_every_name_is_on_the_page(kind):
    assert [name for name in NAMES[kind] if not re.search(rf"`{name}[`(]", PAGE)] == []


@pytest.mark.parametrize("setting", fields(Settings), ids=lambda setting: setting.name)
def test_setting_has_its_true_default_and_range(setting):
    low, high = setting.metadata["range"]
    assert f"| `{setting.name}` | {setting.default:,.10g} | {low:,.10g} to {high:,.10g}" in PAGE
