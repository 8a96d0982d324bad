"""A small block with odd and even bays, reefer racks and lanes."""

import json
from pathlib import Path

from crane_twin.files.site import parse_site
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.places import locate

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
            "Quay 1": {"x": 0, "y": 0, "holds": 1, "clears_after": "1 min"},
            "Quay 2": {"x": 0, "y": 3, "holds": 2, "clears_after": "1 min"},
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
