"""The mixes of tasks and the layouts of experiments 2 and 3, which the study does not give."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from crane_twin.model.site import Site

EXIT = "Exit"


class GridSize(NamedTuple):
    """What the study calls a layout."""

    bays: int
    rows: int


class Mix(NamedTuple):
    """How many tasks of each type a list has."""

    inbound: int
    outbound: int
    moves: int


# Six groups of 20 tasks, as in the study. Each type is once the most common and once the rarest.
MIXES = (
    Mix(inbound=12, outbound=4, moves=4),
    Mix(inbound=4, outbound=12, moves=4),
    Mix(inbound=4, outbound=4, moves=12),
    Mix(inbound=4, outbound=8, moves=8),
    Mix(inbound=8, outbound=4, moves=8),
    Mix(inbound=8, outbound=8, moves=4),
)


def resize(site: Site, layout: GridSize) -> Site:
    """Return the study's site with another grid.

    The exit and the end of the runway keep their distance from the last bay, and both gates
    their share of the way from the first row to the last.
    """
    old = site.slots
    assert old is not None
    longer = (layout.bays - old.bays) * old.bay_pitch
    wider, edge = (layout.rows - 1) / (old.rows - 1), old.origin[1]
    places = {
        name: replace(
            gate, x=gate.x + (longer if name == EXIT else 0), y=edge + (gate.y - edge) * wider
        )
        for name, gate in site.places.items()
    }
    first, second = (replace(crane, home=places[crane.home.name]) for crane in site.cranes)
    return replace(
        site,
        runway=(site.runway[0], site.runway[1] + longer),
        slots=replace(old, bays=layout.bays, rows=layout.rows),
        places=places,
        cranes=(first, second),
    )
