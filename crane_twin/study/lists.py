"""The random task lists and the layouts of experiments 2 and 3, which the study does not give."""

from __future__ import annotations

import random
from dataclasses import replace
from typing import NamedTuple

from crane_twin.model.site import Site
from crane_twin.model.task import Task

ENTRANCE, EXIT = "Entrance", "Exit"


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


def random_list(site: Site, mix: Mix, rng: random.Random, bays: range | None = None) -> list[Task]:
    """Return tasks in random order between slots drawn evenly from `bays` or all, none twice.

    As in Table 3, the first crane serves the entrance and the second the exit. A move goes to
    either.
    """
    grid = site.slots
    assert grid is not None
    bays = bays or range(1, grid.bays + 1)
    numbers = range((bays[0] - 1) * grid.rows + 1, bays[-1] * grid.rows + 1)
    slots = map(grid.place, rng.sample(numbers, sum(mix) + mix.moves))
    entrance, exit_ = site.places[ENTRANCE], site.places[EXIT]
    tasks = [
        Task(id="", origin=entrance, destination=next(slots), crane=0, type="in")
        for _ in range(mix.inbound)
    ]
    tasks += [
        Task(id="", origin=next(slots), destination=exit_, crane=1, type="out")
        for _ in range(mix.outbound)
    ]
    tasks += [
        Task(
            id="", origin=next(slots), destination=next(slots), crane=rng.randrange(2), type="move"
        )
        for _ in range(mix.moves)
    ]
    rng.shuffle(tasks)
    return [replace(task, id=str(number)) for number, task in enumerate(tasks, 1)]
