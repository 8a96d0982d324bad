from support.yards import plain_site

from crane_twin.control.messages import MoveStatus, TaskState, TaskStatus
from crane_twin.views.load_tracker import LoadTracker


def move(stamp, number, kind, state, origin, destination, load=""):
    return MoveStatus(stamp, "7", number, kind, state, "west", origin, destination, load)


def test_handover_leaves_its_load_at_the_place_between():
    tracker = LoadTracker(plain_site())
    tracker.task(TaskStatus(0, "7", TaskState.ACCEPTED, origin="x=0 y=0", destination="x=99 y=0"))
    assert tracker.loads.cells() == ([(0, 0, 1)], [])
    for state in TaskState.ACCEPTED, TaskState.CARRYING, TaskState.DONE:
        tracker.move(move(1, 1, "first_leg", state, "x=0 y=0", "x=50 y=0", "coil"))
    assert tracker.loads.ids() == {(50, 0, 1): ["coil"]}
    tracker.move(move(2, 2, "second_leg", TaskState.ACCEPTED, "x=50 y=0", "x=99 y=0", "coil"))
    assert tracker.loads.cells() == ([(50, 0, 1)], [])


def test_load_follows_the_spreader_though_the_inventory_waits_for_the_end_of_the_stop():
    tracker, stock = LoadTracker(plain_site()), {(0, 0, 1): "low", (0, 0, 2): "top"}
    tracker.inventory(0, stock)
    dig = move(1, 1, "dig", TaskState.PICKING, "x=0 y=0 tier 2", "x=9 y=0", "top")
    tracker.move(dig)
    for _ in range(2):
        assert tracker.spreader("west", loaded=True) == "top"
        assert tracker.loads.ids() == {(0, 0, 1): ["low"]}
        tracker.inventory(2, stock)  # The other crane has ended a stop.
    tracker.move(dig._replace(state=TaskState.DROPPING))
    tracker.spreader("west", loaded=False)
    assert tracker.loads.ids() == {(0, 0, 1): ["low"], (9, 0, 1): ["top"]}


def test_load_still_waits_when_its_move_is_taken_back():
    tracker = LoadTracker(plain_site())
    tracker.task(TaskStatus(0, "7", TaskState.ACCEPTED, origin="x=0 y=0", destination="x=9 y=0"))
    for state in TaskState.ACCEPTED, TaskState.CANCELLED:
        tracker.move(move(1, 1, "direct", state, "x=0 y=0", "x=9 y=0"))
    assert tracker.loads.cells() == ([(0, 0, 1)], [])
    tracker.task(TaskStatus(2, "7", TaskState.CANCELLED))
    assert tracker.loads.cells() == ([], [])


def test_load_that_a_task_names_is_marked_wherever_it_is():
    tracker = LoadTracker(plain_site())
    tracker.task(TaskStatus(0, "7", TaskState.ACCEPTED, destination="any", load="wanted"))
    for x in 0, 9:
        tracker.inventory(0, {(x, 0, 1): "wanted", (x, 0, 2): "other"})
        assert tracker.loads.cells() == ([(x, 0, 1)], [(x, 0, 2)])


def test_old_moves_do_not_change_a_newer_inventory():
    tracker = LoadTracker(plain_site())
    tracker.inventory(100, {(0, 0, 1): "new"})
    for state in TaskState.PICKING, TaskState.CARRYING, TaskState.DONE:
        tracker.move(move(5, 1, "direct", state, "x=0 y=0", "x=9 y=0", "old"))
    assert tracker.loads.ids() == {(0, 0, 1): ["new"]}


def test_move_whose_end_was_lost_ends_with_the_cranes_next():
    tracker = LoadTracker(plain_site())
    tracker.move(move(1, 1, "dig", TaskState.CARRYING, "x=0 y=0", "x=9 y=0"))
    tracker.move(move(2, 2, "direct", TaskState.ACCEPTED, "x=20 y=0", "x=30 y=0"))
    assert tracker.loads.cells() == ([(20, 0, 1)], [(9, 0, 1)])
