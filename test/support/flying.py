"""Sites with flight, by hand and at random."""

import math
from dataclasses import replace

from support.yards import at, plain_site, random_site

from crane_twin.model.airspace import Box, Clearance, Obstacle
from crane_twin.model.site import Hoist, LoadType, Size, Slots
from crane_twin.model.task import Task

CRATE = LoadType("crate", Size(2.0, 2.0, 2.0))
HOIST = Hoist(1.0, 0.5, 0.5, travel_height=12.0)


def obstacle(x, y, height=math.inf, name="machine"):
    return Obstacle(name, Box(*x, *y), height)


def hall(*obstacles, hoist=HOIST, across=(-10.0, 20.0), **changes):
    """The plain site with hoists, crates of 2 m, and 0.5 m of clearance all round."""
    site = plain_site(tier_height=2.0, load_types={"crate": CRATE}, obstacles=obstacles)
    cranes = tuple(replace(crane, hoist=hoist, trolley_range=across) for crane in site.cranes)
    return replace(site, **{"cranes": cranes, "clearance": Clearance(0.5, 0.5), **changes})


def flying_block(*obstacles, tiers=4, **changes):
    """A hall with 9 bays of 4 rows, from x = 30 m, and 1 m between crates."""
    slots = Slots(9, 4, 5.0, 3.0, origin=(30.0, 0.0), tiers=tiers)
    gates = {"West": replace(at(0), name="West"), "East": replace(at(100), name="East")}
    return hall(*obstacles, slots=slots, places=gates, **changes)


def random_hall(rng, finite=False):
    """Any cranes, among up to six obstacles, with two sizes of load."""
    site = random_site(rng, finite)
    cranes = tuple(
        replace(crane, hoist=rng.choice([None, HOIST, HOIST]), trolley_range=(-6.0, 21.0))
        for crane in site.cranes
    )
    site = replace(
        site,
        cranes=cranes,
        tier_height=2.0,
        load_types={"crate": CRATE, "beam": LoadType("beam", Size(3.0, 1.0, 1.0))},
        clearance=rng.choice([None, Clearance(0.5, 0.3), Clearance(0.5, 0.3), Clearance(0, 0)]),
    )
    for number in range(rng.randint(1, 6)):
        x, y = rng.uniform(0, 95), rng.uniform(-10, 18)
        extent = (x, x + rng.choice([1, 8, 25])), (y, y + rng.choice([1, 6, 18]))
        added = obstacle(*extent, rng.choice([3, 10.5, math.inf, math.inf]), f"o{number}")
        bigger = replace(site, obstacles=(*site.obstacles, added))
        if not any(added.box.overlaps(Box.at(c.home.x, c.home.y).grown(2, 2)) for c in cranes):
            site = bigger
    return site


def tasks_in(rng, site, count):
    """Tasks between points that their cranes reach."""
    tasks = []
    for _ in range(50 * count):
        ends = (at(rng.uniform(0, 100), rng.uniform(-5, 20), rng.randint(1, 2)) for _ in range(2))
        task = Task(
            f"t{len(tasks)}",
            *ends,
            crane=rng.randrange(2),
            release=rng.uniform(0, 60 * count) * (rng.random() < 0.15),
            after=(rng.choice(tasks).id,) if tasks and rng.random() < 0.2 else (),
            load_type=rng.choice(list(site.load_types)),
        )
        if len(tasks) < count and task.crane in task.able_cranes(site):
            tasks.append(task)
    return tasks
