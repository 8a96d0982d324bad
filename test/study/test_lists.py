from collections import Counter

import pytest

from crane_twin.files.site import load_site
from crane_twin.study.experiments import BASE, LAYOUTS, Draw
from crane_twin.study.lists import MIXES, GridSize, resize

SITE = load_site()


def test_the_study_layout_is_the_site_as_shipped():
    assert resize(SITE, BASE) == SITE


def test_gates_keep_their_place_beside_a_resized_block():
    def gates(site):
        first, last = site.slots.place(1), site.slots.place(site.slots.count)
        entrance, exit_ = (crane.home for crane in site.cranes)
        assert [entrance, exit_] == [site.places["Entrance"], site.places["Exit"]]
        return first.x - entrance.x, exit_.x - last.x, entrance.y / last.y, exit_.y / last.y

    assert gates(resize(SITE, GridSize(60, 6))) == pytest.approx(gates(SITE))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_either_crane_reaches_every_place_in_every_layout(layout):
    site = resize(SITE, layout)
    places = [*site.places.values(), site.slots.place(1), site.slots.place(site.slots.count)]
    assert site.slots.count == layout.bays * layout.rows
    assert all(site.reaches(crane, place) for crane in (0, 1) for place in places)


@pytest.mark.parametrize("mix", MIXES)
def test_list_has_its_mix_and_uses_no_slot_twice(mix):
    tasks = Draw(BASE, mix, 0).tasks(SITE, 1)
    assert [task.id for task in tasks] == [str(number) for number in range(1, 21)]
    assert Counter(task.type for task in tasks) == dict(
        zip(("in", "out", "move"), mix, strict=True)
    )
    slots = [place.slot for task in tasks for place in (task.origin, task.destination)]
    assert len(set(slots) - {None}) == 20 + mix.moves


def test_each_gate_is_served_by_its_own_crane_and_moves_by_both():
    tasks = [task for mix in MIXES for task in Draw(BASE, mix, 0).tasks(SITE, 2)]
    assert {(t.origin.name, t.crane) for t in tasks if t.type == "in"} == {("Entrance", 0)}
    assert {(t.destination.name, t.crane) for t in tasks if t.type == "out"} == {("Exit", 1)}
    assert {t.crane for t in tasks if t.type == "move"} == {0, 1}


def test_slots_can_be_drawn_from_some_bays_only():
    draws = [Draw(BASE, mix, number) for mix in MIXES for number in range(5)]
    tasks = [task for draw in draws for task in draw.tasks(SITE, 3, range(8, 22))]
    slots = {place.slot for task in tasks for place in (task.origin, task.destination)} - {None}
    assert {(slot - 1) // 10 + 1 for slot in slots} == set(range(8, 22))
