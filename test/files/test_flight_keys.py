import math

import pytest
from support.files import refusal, written

from crane_twin import load_inventory, load_site
from crane_twin.model.airspace import Box, Clearance, Obstacle

SITE = """\
runway: [-10, 110]
separation: {distance: 10}
handling_time: 5
slots: {bays: 9, rows: 2, bay_pitch: 5, row_pitch: 3, origin: [30, 0], tiers: 4}
load_types: {crate: {size: [2, 2, 2]}}
clearance: {above: 50 cm, beside: 0.2}
obstacles:
  - {name: press, x: [10, 14], y: [2, 9], height: 3.5}
  - {name: mast, x: [39, 41], y: [-1, 1]}
places: {West: [0, 0], East: [100, 0], Bench: [20, 5]}
cranes:
  - name: west
    home: West
    gantry: &axis {speed_empty: 1, speed_loaded: 1, acceleration: 1}
    trolley: &trolley {speed_empty: 1, speed_loaded: 1, acceleration: 1, range: [-5, 10]}
    hoist: &hoist {speed_empty: 1, speed_loaded: 1, acceleration: 1, travel_height: 12}
  - {name: east, home: East, gantry: *axis, trolley: *trolley, hoist: *hoist}
"""
WALLS = "  - {name: a, x: [16, 17], y: [-9, 20]}\n  - {name: b, x: [23, 24], y: [-9, 20]}\nplaces"


def test_clearance_and_obstacles_are_read(tmp_path):
    site = load_site(written(tmp_path / "site.yaml", SITE))
    assert site.clearance == Clearance(0.5, 0.2)
    assert site.obstacles == (
        Obstacle("press", Box(10, 14, 2, 9), 3.5),
        Obstacle("mast", Box(39, 41, -1, 1), math.inf),
    )


@pytest.mark.parametrize(
    ("old", "new", "where", "cause"),
    [
        ("[20, 5]", "[14.5, 5]", "places.Bench", "inside obstacle 'press'"),
        ("places", WALLS, "places.Bench", "no way to it"),
        ("[20, 5]", "{x: 20, y: 5, tier: 4}", "places.Bench", "passes only over 9.5 m"),
        ("home: West", "home: [12, 4]", "home", "inside obstacle 'press'"),
        ("tiers: 4", "tiers: 5", "slots.tiers", "cannot clear a full stack of crate"),
        ("50 cm", "9", "clearance", "cannot clear even one load"),
        ("50 cm", "-1", "clearance.above", "0"),
        ("[10, 14]", "[14, 10]", "obstacles", "must run from lower x to higher"),
        ("name: mast", "name: Press", "obstacles", "'Press' is repeated"),
    ],
)
def test_unfit_site_is_refused_with_place_and_cause(tmp_path, old, new, where, cause):
    (line,) = refusal(load_site, written(tmp_path / "site.yaml", SITE.replace(old, new)))
    assert where in line
    assert cause in line


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["a,B3-R1-T1"], "inside obstacle 'mast'"),
        ([f"{tier},B1-R1-T{tier}" for tier in range(1, 6)], "passes only over 9.5 m"),
    ],
)
def test_inventory_that_flight_rules_out_is_refused(tmp_path, rows, cause):
    site = load_site(written(tmp_path / "site.yaml", SITE.replace(", tiers: 4", "")))
    path = written(tmp_path / "yard.csv", "\n".join(["load,place", *rows]))
    (line,) = refusal(load_inventory, path, site)
    assert cause in line
