import pytest
from support.terminals import terminal, yard_of
from support.yards import plain_site

from crane_twin.control.messages import TaskState, TaskStatus
from crane_twin.files.site import load_site
from crane_twin.model.places import locate
from crane_twin.model.stacks import states_tier
from crane_twin.views import palette
from crane_twin.views.clicks import ANSWER_SHOWN, CHOICE_LASTS, PATIENCE, Clicks, Note
from crane_twin.views.loads import Loads

SITE = terminal()  # Bay b is at x = 6.75 + 3.25 b, and the rows at y = 0 and 2.85.
LID_OF_B, SIDE_OF_A, LID_OF_S = (31, 1, 4.2), (21, -1.22, 1.5), (50, 3, 2.59)
NOWHERE = 40, 30, 0


def stocked():
    inventory = yard_of(SITE, "B6-R1: a dry40, b low40", "B13-R2: s dry20", "Truck: t dry20")
    loads = Loads()
    loads.take_stock({(one.place.x, one.place.y, one.place.tier): one.id for one in inventory})
    loads.types = {load.id: load.load_type for load in inventory}
    return Clicks(SITE, loads)


def goal_of(clicks, first, second):
    assert clicks.click(0, first) is None
    return clicks.click(1, second)


@pytest.mark.parametrize(
    ("first", "second", "load", "destination"),
    [
        (LID_OF_B, (0.5, 3.2, 0), "b", "Quay 2"),
        (SIDE_OF_A, (0.5, 0.2, 0.2), "a", "Quay 1"),
        (LID_OF_B, (44, 3, 0), "b", "B10-R2"),  # Over bay 11, where no long load's middle can be.
        (LID_OF_S, (44, 3, 0), "s", "B11-R2"),
        (LID_OF_S, LID_OF_B, "s", "B6-R1"),  # It cannot stand there, as the block will say.
        ((81, 0, 2.59), (62, 0, 0), "t", "B17-R1"),
    ],
)
def test_load_and_then_a_place_make_a_goal(first, second, load, destination):
    goal = goal_of(stocked(), first, second)
    assert (goal.load, goal.origin) == (load, "")
    assert locate(SITE, goal.destination) == locate(SITE, destination)


def test_on_a_site_with_codes_the_choice_states_its_tier_and_the_destination_none():
    site, loads = load_site("terminal"), Loads()
    loads.take_stock({(3.25, 0, 1): "low", (3.25, 0, 2): "high", (16.25, 0, 1): "other"})
    clicks = Clicks(site, loads)
    clicks.click(0, (3, 0, 5.18))
    assert clicks.note(0).paragraph.words.startswith("high at 02-A-2 ")
    destination = locate(site, clicks.click(1, (16, 0, 2.59)).destination)
    assert (destination.x, destination.y, states_tier(destination)) == (16.25, 0, False)


def test_choice_is_named_and_outlined():
    clicks = stocked()
    clicks.click(0, LID_OF_B)
    paragraph, [box] = clicks.note(0)
    assert paragraph.words.startswith("b at ")
    assert box.centre == pytest.approx((26.25, 0, 3.55), abs=0.05)


@pytest.mark.parametrize("second", [SIDE_OF_A, NOWHERE, (44, 3, 12)])
def test_click_on_the_same_stack_or_on_nothing_drops_the_choice(second):
    clicks = stocked()
    assert goal_of(clicks, LID_OF_B, second) is None
    assert (clicks.note(1).boxes, clicks.unanswered(1)) == ((), [])
    assert clicks.click(2, (44, 3, 0)) is None
    assert "no load stands at" in clicks.note(2).paragraph.words


def test_forgotten_choice_makes_no_goal():
    clicks = stocked()
    clicks.click(0, LID_OF_B)
    assert clicks.click(CHOICE_LASTS + 1, LID_OF_S) is None
    assert clicks.note(CHOICE_LASTS + 1).paragraph.words.startswith("s at ")


def test_without_an_inventory_places_are_clicked_and_tiers_follow_what_is_drawn():
    loads = Loads()
    loads.expect("1", locate(SITE, "Road"), locate(SITE, "B13-R2-T2"))
    loads.drop("1")
    clicks, stack = Clicks(SITE, loads), (49, 3, 5.18)
    out, back = goal_of(clicks, stack, (80, 3, 0)), goal_of(clicks, (80, 3, 0), stack)
    assert (out.origin, out.destination) == ("B13-R2-T2", "Road")
    assert (back.origin, back.destination) == ("Road", "B13-R2-T3")
    assert out.id != back.id


def test_on_a_site_without_slots_any_point_of_the_floor_is_a_place():
    goal = goal_of(Clicks(plain_site(), Loads()), (20.04, 1, 0), (61.26, -1, 0))
    assert (goal.origin, goal.destination) == ("x=20 y=1", "x=61.3 y=-1")


@pytest.mark.parametrize(
    ("answer", "words", "colour"),
    [
        ({}, "is accepted as task click-", palette.TO_PICK),
        ({"blocked": True, "reason": "it is closed"}, "but waits: it is closed", palette.HOLD),
        ({"refused": True, "reason": "out of reach"}, "REFUSED: out of reach", palette.ALARM),
    ],
)
def test_only_the_answer_to_the_goal_is_shown_and_for_a_while(answer, words, colour):
    clicks = stocked()
    goal = goal_of(clicks, LID_OF_B, (0, 0, 0))
    status = TaskStatus(0, goal.id, TaskState.ACCEPTED, **answer)
    clicks.status(2, status)
    assert clicks.unanswered(2) == [goal]
    clicks.status(3, status._replace(request=goal.request))
    paragraph, boxes = clicks.note(3)
    assert words in paragraph.words
    assert (paragraph.colour, len(boxes), clicks.unanswered(3)) == (colour, 2, [])
    assert clicks.note(4 + ANSWER_SHOWN) == Note()


def test_goal_that_gets_no_answer_is_not_sent_for_ever_and_a_late_answer_is_shown():
    clicks = stocked()
    goal = goal_of(clicks, LID_OF_B, (0, 0, 0))
    assert clicks.unanswered(PATIENCE + 2) == []
    assert "NO ANSWER" in clicks.note(PATIENCE + 2).paragraph.words
    clicks.status(60, TaskStatus(0, goal.id, TaskState.ACCEPTED, request=goal.request))
    assert "is accepted" in clicks.note(60).paragraph.words
