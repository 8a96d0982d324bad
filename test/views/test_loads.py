from support.yards import at

from crane_twin.views.loads import MOST_STANDING, Loads


def test_load_waits_then_leaves_then_stands_at_its_destination():
    loads = Loads()
    loads.expect("a", at(10), at(20))
    assert loads.cells() == ([(10, 0, 1)], [])
    loads.pick("a")
    assert loads.cells() == ([], [])
    loads.drop("a")
    assert loads.cells() == ([], [(20, 0, 1)])


def test_load_that_an_earlier_task_has_yet_to_bring_is_not_shown():
    loads = Loads()
    loads.expect("bring", at(10), at(20))
    loads.expect("take on", at(20), at(30))
    assert loads.cells() == ([(10, 0, 1)], [])
    loads.drop("bring")
    assert loads.cells() == ([(20, 0, 1)], [])
    loads.pick("take on")
    loads.drop("bring")
    assert loads.cells() == ([], [])


def test_load_on_an_upper_tier_stands_on_others_which_stay():
    loads = Loads()
    loads.expect("a", at(10, tier=3), at(20))
    assert loads.cells() == ([(10, 0, 3)], [(10, 0, 1), (10, 0, 2)])
    loads.pick("a")
    assert loads.cells() == ([], [(10, 0, 1), (10, 0, 2)])


def test_cancelled_task_leaves_nothing():
    loads = Loads()
    loads.expect("a", at(10), at(20))
    loads.forget("a")
    assert loads.cells() == ([], [])


def test_with_an_inventory_nothing_else_is_inferred_or_forgotten():
    loads = Loads()
    loads.take_stock({(x, 0, 1): f"C{x}" for x in range(2 * MOST_STANDING)})
    loads.expect("not there", at(-5, tier=3), at(1))
    loads.expect("nor there", at(-9), at(1))
    loads.expect("a", at(7), at(8, tier=2))
    assert loads.cells()[0] == [(7, 0, 1)]
    loads.drop("a", "C7")
    assert len(loads.cells()[1]) == 2 * MOST_STANDING
    assert loads.ids()[8, 0, 2] == ["C7", "C8"]


def test_only_the_latest_deliveries_are_remembered():
    loads = Loads()
    for number in range(3 * MOST_STANDING):
        loads.expect(str(number), at(-1), at(number))
        loads.drop(str(number))
    waiting, standing = loads.cells()
    assert waiting == []
    assert [x for x, _, _ in standing] == list(range(2 * MOST_STANDING, 3 * MOST_STANDING))
