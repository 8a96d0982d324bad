"""Sites with stacks of loads and tasks for them, by hand and at random."""

from dataclasses import replace

from support.stack_checker import StackChecker
from support.yards import plain_site

from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.site import Place, Slots
from crane_twin.model.task import Task
from crane_twin.model.task_checks import task_end


def block(bays=9, rows=2, tiers=3, handovers=(), overhang=0.0):
    """A block from 10 to 90 m. With no overhang, each gate is in reach of its own crane alone."""
    gates = {"West": Place("West", 0.0, -4.0), "East": Place("East", 100.0, -4.0)}
    tables = {f"Table {x}": Place(f"Table {x}", float(x), -4.0) for x in handovers}
    return plain_site(
        runway=(-overhang, 100 + overhang),
        slots=Slots(bays, rows, 80 / (bays - 1), 3.0, origin=(10.0, 0.0), tiers=tiers),
        places=gates | tables,
        handover=tuple(tables.values()),
    )


def stocked(site, **stacks):
    """An inventory from stacks such as `B2_R1="a b c"`, each from the bottom up."""
    return Inventory.of(
        site,
        [
            Load(load, task_end(site, f"{name.replace('_', ' ')} tier {tier}", "origin"))
            for name, loads in stacks.items()
            for tier, load in enumerate(loads.split(), 1)
        ],
    )


def order(site, name, origin, destination, load="", **extra):
    """A task as a list would spell it."""
    ends = task_end(site, origin, "origin"), task_end(site, destination, "destination")
    return Task(str(name), *ends, load=load, **extra)


def spot(place):
    return place.x, place.y, place.tier


def spots(inventory):
    return {load.id: spot(load.place) for load in inventory}


def checker_for(site, inventory):
    handovers = {(place.x, place.y) for place in site.handover}
    gates = {(place.x, place.y) for place in site.places.values()} - handovers
    return StackChecker(spots(inventory), gates, handovers, site.slots.tiers)


def random_block(rng):
    return block(
        bays=rng.randint(4, 9),
        rows=rng.randint(2, 3),
        tiers=rng.randint(3, 5),
        handovers=rng.choice([(), (45,), (35, 65)]),
        overhang=rng.choice([0.0, 0.0, 10.0]),
    )


def random_inventory(rng, site, share):
    """Fill a share of the block's cells, each load on a stack drawn at random."""
    slots = site.slots
    cells = [slot for slot in range(1, slots.count + 1) for _ in range(slots.tiers)]
    heights, loads = dict.fromkeys(cells, 0), []
    for number, slot in enumerate(rng.sample(cells, round(share * len(cells)))):
        heights[slot] += 1
        loads.append(Load(f"C{number}", slots.place(slot, heights[slot]), 1000.0 + number))
    return Inventory.of(site, loads)


def random_orders(rng, site, inventory, count):
    """Tasks of every form, and the load that each must move. Each can be done, given room."""
    present, unmoved = list(inventory.loads), dict(inventory.loads)
    # An origin by tier means the load that stood there, so long as no task has dropped on it.
    untouched = set(range(1, site.slots.count + 1))
    tasks, loads = [], {}
    for number in range(count):
        name, origin, load = f"t{number}", "", ""
        if rng.random() < 0.35 or not present:
            origin, load = rng.choice(["West", "East"]), rng.choice(["", f"N{number}"])
            loads[name] = load or name
        else:
            loads[name] = load = present.pop(rng.randrange(len(present)))
            first = unmoved.pop(load, None)
            if first and first.place.slot in untouched and rng.random() < 0.4:
                origin, load = f"{first.place.slot} tier {first.place.tier}", rng.choice(["", load])
        slot = rng.randint(1, site.slots.count)
        destination = rng.choice(["West", "East", "any", "any", str(slot)])
        if destination not in ("West", "East"):
            present.append(loads[name])
        untouched.discard(slot)
        task = order(site, name, origin, destination, load)
        if tasks and rng.random() < 0.1:
            task = replace(task, after=(rng.choice(tasks).id,))
        tasks.append(replace(task, release=rng.uniform(0, 50 * count) * (rng.random() < 0.15)))
    return tasks, loads


def assert_delivered(site, task, place):
    """Check where a task's load was left."""
    if task.destination.name == "any":
        assert place.slot is not None
    else:
        assert (place.x, place.y) == (task.destination.x, task.destination.y)
