"""Small sites and task lists for tests, by hand and at random."""

import math
from dataclasses import replace

from crane_twin.model.moves import Move
from crane_twin.model.site import Axis, Crane, Hoist, Place, Separation, Site
from crane_twin.model.task import Task


def at(x, y=0.0, tier=1):
    return Place(f"x={x:g} y={y:g}", float(x), float(y), tier)


def plain_site(distance=10.0, braking=False, time_margin=0.0, handling_time=10.0, **changes):
    """Two equal cranes at 0 and 100 m, at 2 m/s empty and 1 m/s loaded."""
    gantry, trolley = Axis(2.0, 1.0, 1.0), Axis(1.0, 0.5, 0.5)
    site = Site(
        name="plain",
        runway=(-distance, 100 + distance),
        separation=Separation(distance, braking, time_margin),
        handling_time=handling_time,
        cranes=(Crane("west", at(0), gantry, trolley), Crane("east", at(100), gantry, trolley)),
    )
    return replace(site, **changes)


def task(name, origin, destination, crane=None, **extra):
    """A task between two x positions, or two places."""
    origin, destination = (p if isinstance(p, Place) else at(p) for p in (origin, destination))
    return Task(str(name), origin, destination, crane, **extra)


def move(*args, **extra):
    """The move of a `task` as it is listed."""
    return Move.of(task(*args, **extra))


def as_moves(tasks):
    return [Move.of(task) for task in tasks]


def as_tasks(moves):
    """The tasks of some moves, each on its move's crane."""
    return [replace(move.task, crane=move.crane) for move in moves]


def random_site(rng, finite=False):
    def limit(low, high, chance):
        return math.inf if not finite and rng.random() < chance else rng.uniform(low, high)

    def axis():
        empty = limit(0.8, 5, 0.05)
        return Axis(empty, empty * rng.uniform(0.4, 1), limit(0.2, 1.5, 0.2))

    def crane(name, x):
        hoist = Hoist(1.5, 0.8, 0.7, travel_height=12.0) if rng.random() < 0.3 else None
        return Crane(name, at(x, rng.uniform(0, 10)), axis(), axis(), hoist)

    distance = rng.choice([5.0, 10.0, rng.uniform(3, 30)])
    slack = rng.choice([0, distance, 2 * distance])
    return Site(
        name="random",
        runway=(-slack, 100 + slack),
        separation=Separation(distance, rng.random() < 0.5, rng.choice([0, 0, 0.7, 6])),
        handling_time=rng.choice([0, 3, 20]),
        cranes=(crane("west", rng.choice([0, 30])), crane("east", rng.choice([60, 100]))),
    )


def random_tasks(rng, site, count):
    """Tasks with every option. Places fall on a coarse grid half the time, so that they clash."""

    def place(crane):
        low, high = site.span(crane)
        x = rng.choice([rng.uniform(0, 100), rng.randrange(0, 101, 10)])
        return at(min(max(x, low), high), rng.choice([0, rng.uniform(0, 15)]), rng.randint(1, 3))

    tasks = []
    for number in range(count):
        crane = rng.randrange(2)
        origin = place(crane)
        tasks.append(
            Task(
                id=f"t{number}",
                origin=origin,
                destination=origin if rng.random() < 0.1 else place(crane),
                crane=None if rng.random() < 0.2 else crane,
                release=rng.uniform(0, 60 * count) if rng.random() < 0.15 else 0.0,
                after=(rng.choice(tasks).id,) if tasks and rng.random() < 0.2 else (),
                pick_time=rng.choice([None, None, 0.0, 8.0]),
            )
        )
    return tasks
