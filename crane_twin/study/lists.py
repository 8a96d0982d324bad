"""The random task lists and the layouts of experiments 2 and 3, which the study does not give."""

from __future__ import annotations

import random
from dataclasses import replace
from typing import NamedTuple

from crane_twin.model.site import Site
from crane_twin.model.task import Task

ENTRANCE, EXIT = "Entrance", "Exit"


class Layout(NamedTuple):
    bays: int
    rows: int


class Mix(NamedTuple):
    """How many tasks of each type a list has."""

    inbound: int
    outbound: int
    moves: int


# Six groups of 20 tasks, as in the study. Each type is once the most common and once the rarest.
MIXES = (Mix(12, 4, 4), Mix(4, 12, 4), Mix(4, 4, 12), Mix(4, 8, 8), Mix(8, 4, 8), Mix(8, 8, 4))


def resize(site: Site, layout: Layout) -> Site:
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


def random_list(site: Site, mix: Mix, rng: random.Random) -> list[Task]:
    """Return tasks in random order between slots drawn evenly from the block, none twice.

    As in Table 3, the first crane serves the entrance and the second the exit. A move goes to
    either.
    """
    grid = site.slots
    assert grid is not None
    slots = map(grid.place, rng.sample(range(1, grid.count + 1), sum(mix) + mix.moves))
    entrance, exit_ = site.places[ENTRANCE], site.places[EXIT]
    tasks = [
        *(Task("", entrance, next(slots), 0, "in") for _ in range(mix.inbound)),
        *(Task("", next(slots), exit_, 1, "out") for _ in range(mix.outbound)),
        *(Task("", next(slots), next(slots), rng.randrange(2), "move") for _ in range(mix.moves)),
    ]
    rng.shuffle(tasks)
    return [replace(task, id=str(number)) for number, task in enumerate(tasks, 1)]
