"""Check a block of real cranes before any process is started. No ROS here."""

from __future__ import annotations

import os
from dataclasses import replace
from urllib.parse import quote

from crane_twin.control.dispatch.planner.rules import DISPATCHES
from crane_twin.model.errors import InputError
from crane_twin.plc.connection import driver_for, implementation
from crane_twin.plc.emulator.soft_plc import free_ports
from crane_twin.plc.readiness import load_for_command
from crane_twin.plc.tag_map import load_tag_map, tag_map_path
from crane_twin.resources import user_folder
from crane_twin.ros.bringup.processes import (
    BlockConfig,
    Process,
    bridge_name,
    plc_simulation,
    real_cranes,
)
from crane_twin.simulation.disturbances import Disturbances

OWN_BRIDGES = "own"  # In place of a tag map: the site starts bridges of its own.
DEFAULT_JOURNAL = "one for this site and these PLCs, in ~/.local/state/crane_twin"


def checked_real_cranes(block: BlockConfig, tags: str, mode: str) -> list[Process]:
    """Return the processes for real cranes, or raise `InputError`."""
    if block.use_sim_time:
        raise InputError("use_sim_time: real cranes follow the real clock")
    command = mode == "command"
    if not command and (block.tasks or block.journal or block.report):
        raise InputError("tasks, a journal and a report need command mode")
    if not command and (block.inventory or block.results or block.dispatch != DISPATCHES[0]):
        raise InputError("an inventory, results and a way to dispatch need command mode")
    if not command and block.click_goals:
        raise InputError("goals by click need command mode")
    path, address = "", OWN_BRIDGES
    if tags != OWN_BRIDGES:
        maps = load_for_command(tags, block.site, block.settings) if command else load_tag_map(tags)
        for index, (plc, crane) in enumerate(zip(maps, block.site.cranes, strict=True)):
            if block.starts("bridge", bridge_name(block.site, index)):
                driver_for(plc.connection)  # Finds a missing extra, certificate or secret.
            if block.trace and crane.hoist and "hoist_position" not in plc.tags:
                raise InputError(f"{tags}: {crane.name}: a trace needs the signal hoist_position")
        path, address = os.path.abspath(tag_map_path(tags)), str(maps[0].connection)
    if command and not block.journal:
        block = replace(block, journal=_journal(block, address))
    return real_cranes(block, path, mode)


def checked_plc_simulation(
    block: BlockConfig, speed: float, disturb: str, protocol: str
) -> list[Process]:
    """Return the processes of a simulation through soft PLCs, or raise `InputError`."""
    if Disturbances.parse(disturb).delay:
        raise InputError("the disturbance delay cannot be combined with a soft PLC")
    implementation("emulator.servers", protocol)
    load_for_command(protocol, block.site, block.settings)
    return plc_simulation(block, speed, disturb, protocol, free_ports(2))


def _journal(block: BlockConfig, address: str) -> str:
    """The PLC's address is in the name, so tasks left from a trial never move a real crane."""
    name = quote(block.site.name, safe="")[:100]
    return str(user_folder("state") / f"{name}@{address.replace(':', '_')}.sqlite3")
