"""What a tag map needs, beyond being well formed, before it may command a site's crane."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from crane_twin.control.settings import Settings
from crane_twin.files.reading import refuse
from crane_twin.model.site import Site
from crane_twin.plc.signals import COMMAND, FLIGHT, HOIST, POSITIONS, STATUS, TARGETS, VELOCITIES
from crane_twin.plc.tag_map import CraneMap, load_tag_map


def load_for_command(
    name: str | Path, site: Site, settings: Settings, cranes: Sequence[int] = (0, 1)
) -> tuple[CraneMap, CraneMap]:
    """Read a tag map, and refuse it unless it is fit to command these cranes."""
    maps = load_tag_map(name)
    problems = [
        f"{name}: {site.cranes[crane].name}: {problem}"
        for crane in cranes
        for problem in command_problems(maps[crane], site, crane, settings)
    ]
    refuse(name, problems)
    return maps


def command_problems(plc: CraneMap, site: Site, crane: int, settings: Settings) -> Iterator[str]:
    hoist = site.cranes[crane].hoist
    optional = {"fault_code", "flies", *(() if hoist else HOIST)}
    if missing := [name for name in STATUS + COMMAND if name not in plc.tags.keys() | optional]:
        yield f"command mode also needs the signals {', '.join(missing)}"
        return
    if plc.tags["heartbeat"].type in ("bool", "uint8"):
        yield "command mode needs a heartbeat of at least 16 bits"
    if plc.among(FLIGHT) and not plc.maps_flight:
        yield f"the signals {', '.join(FLIGHT)} go together: map all three, or none"
    hoist_targets = ("height", "hoist_target") if hoist else ()
    for target in plc.among(TARGETS + hoist_targets):
        axis = "hoist" if target.name in hoist_targets else target.name.partition("_")[0]
        position = plc.tags[f"{axis}_position"]
        if position.offset != target.offset or position.scale * target.scale < 0:
            yield f"{position.name} and {target.name} must have the same offset and direction"
    for tag in plc.among(POSITIONS[:2] + TARGETS + hoist_targets[1:]):
        if not tag.is_float and abs(tag.scale) > settings.position_tolerance / 2:
            yield f"{tag.name} has steps of more than half of position_tolerance"
    for tag in plc.among((POSITIONS[0], TARGETS[0])):
        try:
            for end in site.runway:
                tag.to_raw(end)
        except ValueError as error:
            yield f"{error}, so it cannot span the runway"


def oddities(plc: CraneMap) -> Iterator[str]:
    """Yield what is most likely a slip, in any mode, although a PLC could be built so."""
    for position, velocity in zip(POSITIONS, VELOCITIES, strict=True):
        pair = plc.among((position, velocity))
        if len(pair) == 2 and pair[0].scale * pair[1].scale < 0:
            yield f"only one of {position} and {velocity} has direction: -1"
