from dataclasses import replace

import pytest
from support.flying import hall, obstacle
from support.terminals import terminal
from support.yards import at, plain_site, task

from crane_twin.control.messages import Closure, Restrictions, Withdrawal
from crane_twin.model.site import Slots
from crane_twin.planning.predict import predict
from crane_twin.views import palette
from crane_twin.views.crane_view import FAULT, CraneView
from crane_twin.views.loads import Loads
from crane_twin.views.scene import Scene
from crane_twin.views.shapes import HIDDEN

SITE = plain_site()
AT_HOME = CraneView(0, 0), CraneView(100, 0)


def frame(first=AT_HOME[0], site=SITE, plan=None, time=0.0):
    return Scene(site).frame([first, AT_HOME[1]], Loads(), plan, time)


def along_the_rail(shape):
    return sorted({x for x, _, _ in shape.points})


def test_every_frame_has_the_same_shapes_whatever_is_going_on():
    busy = CraneView(30, 2, 4, 2, loaded=True, limit=50, giving_way="wait", words="waits")
    full = frame(busy, plan=predict(SITE, [task("a", 10, 40, 0)]))
    assert {layer: len(shapes) for layer, shapes in full.items()} == {
        layer: len(shapes) for layer, shapes in frame().items()
    }


def test_limit_and_stopping_distance_lie_on_the_rail():
    shapes = frame(CraneView(30, 0, velocity=2, limit=50))
    assert along_the_rail(shapes["limits"][0]) == [50]
    assert along_the_rail(shapes["stopping"][0]) == [30, 32]
    assert shapes["limits"][1] == shapes["stopping"][1] == HIDDEN


@pytest.mark.parametrize(("velocity", "ends"), [(2, [25, 37]), (-2, [25, 35])])
def test_band_grows_only_toward_the_other_crane(velocity, ends):
    band = frame(CraneView(30, 0, velocity=velocity))["bands"][0]
    assert [band.position[0] + side * band.size[0] / 2 for side in (-1, 1)] == ends


def test_crane_that_gives_way_is_tinted_and_says_why():
    shapes = frame(CraneView(30, 0, giving_way="retreat", words="retreats for east"))
    assert [band.colour for band in shapes["bands"]] == [palette.RETREAT, palette.CRANES[1]]
    assert [label.text for label in shapes["labels"]] == ["west retreats for east", "east"]


def test_crane_with_a_sign_glows_under_a_headline():
    assert set(frame()["alarms"]) == {HIDDEN}
    headline, glow = (s for s in frame(CraneView(30, 0, sign=FAULT))["alarms"] if s != HIDDEN)
    assert (headline.text, headline.colour) == ("FAULT", palette.ALARM)
    assert (glow.position[0], glow.colour) == (30, palette.ALARM)


def test_closed_and_confined_stretches_are_fenced_off_within_the_yard():
    restrictions = Restrictions(
        closures=(Closure("repair", 40, 55, 1), Closure("far", 105, 1e9, 2)),
        withdrawals=(Withdrawal(0, confined=True, low=-5, high=5),),
    )
    shapes = Scene(SITE).frame(AT_HOME, Loads(), restrictions=restrictions)["closures"]
    closed, confined = map(along_the_rail, shapes[:2])
    assert {40, 55, 105} < set(closed)
    assert all(40 <= x <= 55 or 105 <= x <= 120 for x in closed)
    assert (confined[0], confined[-1]) == (-5, 5)
    assert [shape.text for shape in shapes if shape.text] == ["CLOSED: repair", "CLOSED: far"]
    assert len(shapes) == len(frame()["closures"])


def test_bays_are_numbered_where_they_are_as_closely_as_fits():
    ticks, *numbers = frame(site=replace(SITE, slots=Slots(3, 2, 10, 4, (20, 0))))["bays"]
    assert (along_the_rail(ticks), [one.text for one in numbers]) == ([20, 30, 40], ["1", "2", "3"])
    ticks, *numbers = frame(site=replace(SITE, slots=Slots(1000, 2, 0.1, 4)))["bays"]
    assert 5 <= len(numbers) <= 50
    assert along_the_rail(ticks) == pytest.approx([(int(one.text) - 1) / 10 for one in numbers])


def test_carried_load_hangs_from_the_spreader():
    load = frame(CraneView(30, 4, hoist=6, loaded=True))["loads"][2]
    x, y, z = load.position
    assert (x, y, z + load.size[2] / 2) == pytest.approx((30, 4, 6))


def test_path_runs_from_now_over_the_next_four_stops():
    plan = predict(SITE, [task(n, at(20 * n + 5, n), at(20 * n + 15, n), 0) for n in range(4)])
    now = plan.cranes[0].stops[0].end + 3
    own, idle = frame(plan=plan, time=now)["paths"]
    assert own.points[0][0] == pytest.approx(plan.cranes[0].gantry.at(now).position)
    assert own.points[-1][:2] == (45, 2)
    assert idle == HIDDEN


def test_cranes_can_be_left_to_the_urdf():
    shapes = Scene(SITE, draw_cranes=False).frame(AT_HOME, Loads())
    assert set(shapes["cranes"]) == {HIDDEN}
    assert HIDDEN not in frame()["cranes"]


def test_slot_grid_surrounds_the_slots_and_stays_small():
    grid = frame(site=replace(SITE, slots=Slots(3, 2, 10, 4, (20, 0))))["yard"][-1]
    assert along_the_rail(grid) == [15, 25, 35, 45]
    huge = frame(site=replace(SITE, slots=Slots(10**5, 10**4, 0.001, 0.01)))["yard"][-1]
    assert len(huge.points) < 1000


def test_obstacles_are_drawn_and_the_path_goes_over_one_and_round_the_other():
    site = hall(obstacle((20, 24), (-4, 4), 5, "bench"), obstacle((30, 34), (-4, 5), name="mast"))
    shapes = frame(site=site, plan=predict(site, [task("a", 10, 40, 0)]))
    bench, mast = (shape for shape in shapes["places"] if shape.colour == palette.OBSTACLE)
    assert (bench.position, bench.size) == ((22, 0, 2.5), (4, 8, 5))
    assert mast.size[2] > 12
    assert {"bench", "mast"} <= {shape.text for shape in shapes["places"]}
    path = shapes["paths"][0].points
    assert min(y for _, y, _ in path) == -5.5
    assert max(z for x, _, z in path if 15 < x < 40) == 7.6


def test_loads_have_their_own_sizes_and_stand_on_one_another():
    loads = Loads()
    loads.take_stock({(20, 0, 1): "low", (20, 0, 2): "long", (40, 0, 1): "short"})
    loads.types = {"low": "low40", "long": "dry40"}
    shapes = Scene(terminal()).frame(
        [replace(AT_HOME[0], loaded=True, load="long"), AT_HOME[1]], loads
    )
    *stacks, carried = (shape for shape in shapes["loads"] if shape != HIDDEN)
    tops = [(box.size[0], z + box.size[2] / 2) for box in stacks for _, _, z in box.points]
    assert tops == [pytest.approx(top) for top in [(6.06, 2.59), (12.19, 4.2), (12.19, 1.3)]]
    assert carried.size[0] == 12.19
