"""What a tag map needs, beyond being well formed, before it may command a site's crane."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from crane_twin.control.settings import Settings
from crane_twin.files.reading import refuse
from crane_twin.model.site import Site
from crane_twin.plc.signals import COMMAND, POSITIONS, STATUS, TARGETS
from crane_twin.plc.tag_map import CraneMap, load_tag_map


def load_for_command(name: str | Path, site: Site, settings: Settings) -> tuple[CraneMap, CraneMap]:
    """Read a tag map, and refuse it unless it is fit for command mode."""
    maps = load_tag_map(name)
    problems = [
        f"{name}: {site.cranes[crane].name}: {problem}"
        for crane in (0, 1)
        for problem in command_problems(maps[crane], site, crane, settings)
    ]
    refuse(name, problems)
    return maps


def command_problems(plc: CraneMap, site: Site, crane: int, settings: Settings) -> Iterator[str]:
    optional = {"fault_code"}
    if not site.cranes[crane].hoist:
        optional |= {"hoist_position", "hoist_velocity"}
    if missing := [name for name in STATUS + COMMAND if name not in plc.tags.keys() | optional]:
        yield f"command mode also needs the signals {', '.join(missing)}"
        return
    if plc.tags["heartbeat"].type in ("bool", "uint8"):
        yield "command mode needs a heartbeat of at least 16 bits"
    for position, target in zip(plc.among(POSITIONS), plc.among(TARGETS), strict=False):
        if position.offset != target.offset or position.scale * target.scale < 0:
            yield f"{position.name} and {target.name} must have the same offset and direction"
        for tag in position, target:
            if not tag.is_float and abs(tag.scale) > settings.position_tolerance / 2:
                yield f"{tag.name} has steps of more than half of position_tolerance"
    for tag in plc.among((POSITIONS[0], TARGETS[0])):
        try:
            for end in site.runway:
                tag.to_raw(end)
        except ValueError as error:
            yield f"{error}, so it cannot span the runway"
