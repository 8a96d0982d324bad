"""A small block with odd and even bays, reefer racks and lanes."""

import json
from contextlib import suppress
from pathlib import Path

from support.block_checker import BlockChecker

from crane_twin import InputError, Task
from crane_twin.files.site import parse_site
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.places import locate
from crane_twin.model.task_checks import task_end

SHORT, LONG = [6.06, 2.44, 2.59], [12.19, 2.44, 2.9]


def terminal_data(**changes):
    """Bays 1 to 19 lie from x = 10 to 68.5 m. Racks take bay 2, and the rest is shared."""
    crane = {
        "gantry": {"speed_empty": 4, "speed_loaded": 3, "acceleration": 1},
        "trolley": {"speed_empty": 2, "speed_loaded": 2, "acceleration": 1},
        "hoist": {"speed_empty": 4, "speed_loaded": 3, "acceleration": 3, "travel_height": 12},
    }
    return {
        "runway": [-16, 96],
        "separation": {"distance": 14, "braking": True, "time_margin": 1},
        "handling_time": 2,
        "slots": {
            "bays": 19,
            "rows": 2,
            "tiers": 3,
            "bay_pitch": 3.25,
            "row_pitch": 2.85,
            "origin": [10, 0],
        },
        "zones": {
            "racks": {"bays": [2, 2], "tiers": 2},
            "odd": {"bays": [5, 19], "every": 2},
            "even": {"bays": [6, 18], "every": 4},
            "quay": {"places": ["Quay 1", "Quay 2"]},
        },
        "load_types": {
            "dry20": {"size": SHORT, "zones": ["odd"]},
            "dry40": {"size": LONG, "zones": ["even"]},
            "low40": {"size": [*LONG[:2], 1.3], "zones": ["even"]},
            "reefer": {"size": LONG, "zones": ["racks"]},
        },
        "places": {
            "Quay 1": {"x": 0, "y": 0, "holds": 1, "clears_after": 60},
            "Quay 2": {"x": 0, "y": 3, "holds": 2, "clears_after": 60},
            "Truck": {"x": 80, "y": 0, "holds": 1},
            "Road": {"x": 80, "y": 3},
        },
        "cranes": [
            {"name": "west", "home": "Quay 1", **crane},
            {"name": "east", "home": "Truck", **crane},
        ],
        **changes,
    }


def terminal(**changes):
    return parse_site(Path("terminal.json"), json.dumps(terminal_data(**changes)))


def typed(site, name, place, load_type=""):
    return Load(name, locate(site, place), load_type=load_type)


def yard_of(site, *lines):
    """An inventory from lines such as `B6-R1: a dry40, b low40`, each from the bottom up."""
    inventory = Inventory()
    for line in lines:
        place, loads = line.split(": ")
        for load in loads.split(", "):
            name, _, load_type = load.partition(" ")
            inventory = inventory.with_load(site, typed(site, name, place, load_type))
    return inventory


def random_terminal_data(rng):
    """In some, a type may stand anywhere, a lane is in one crane's reach, or a crane is weak."""
    data = terminal_data()
    if rng.random() < 0.4:
        del data["load_types"][rng.choice(["dry20", "low40"])]["zones"]
    if rng.random() < 0.3:
        data["runway"] = [0, 80]
    if rng.random() < 0.3:
        data["cranes"][0]["rated_load"] = 25_000
    data["zones"]["far"] = {"bays": [13, 19]}
    data["places"]["Truck"]["clears_after"] = rng.choice([5, 90])
    return data


def random_yard(rng, site, tries):
    """Return an inventory, from so many tries at stacking a load of some type on some slot."""
    inventory = Inventory()
    for number in range(tries):
        place = site.slots.place(rng.randint(1, site.slots.count))
        load = Load(f"L{number}", place, None, rng.choice(list(site.load_types)))
        with suppress(InputError):
            inventory = inventory.with_load(site, load)
    return inventory


def random_work(rng, inventory, count, spread=0.0):
    """Return rows of a task list: loads in and out, by lanes and zones. Some cannot be done."""
    present, rows = [load.id for load in inventory], []
    lanes = ["Quay 1", "Quay 2", "Truck", "Road"]
    for number in range(count):
        row = {"id": f"t{number}", "origin": "", "load_type": ""}
        if present and rng.random() < 0.55:
            row["load"] = present.pop(rng.randrange(len(present)))
            row["destination"] = rng.choice([*lanes, "quay", "quay"])
        else:
            kind = rng.choice(["dry20", "dry20", "dry40", "low40", "reefer"])
            bay = {"dry20": rng.randrange(5, 20, 2), "reefer": 2}.get(kind, rng.randrange(6, 19, 4))
            goals = ["any", "any", f"B{bay}-R{rng.randint(1, 2)}", "far" if bay > 2 else "racks"]
            row |= {"load": f"N{number}", "load_type": kind, "origin": rng.choice(lanes)}
            row["destination"] = rng.choice(goals)
            row["weight"] = rng.choice([10_000.0, 10_000.0, 30_000.0])
            present.append(row["load"])
        row["release"] = round(spread * number * rng.choice([0, 1, 1, 2]), 1)
        rows.append(row)
    return rows


def task_of(site, row):
    ends = {end: task_end(site, row.get(end, ""), end) for end in ("origin", "destination")}
    return Task(**{**row, **ends})


def checker_of(data, inventory):
    default = next(iter(data["load_types"]))
    loads = sorted(inventory, key=lambda load: load.place.tier)
    return BlockChecker(data, [(n.id, n.load_type or default, n.place.x, n.place.y) for n in loads])
