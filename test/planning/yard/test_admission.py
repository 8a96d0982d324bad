import pytest
from support.stocked_yards import block, order, stocked

from crane_twin import InputError
from crane_twin.model.task import WHEREVER
from crane_twin.planning.yard.admission import admit

SITE = block()
YARD = stocked(SITE, B1_R1="a b c", B2_R1="x")


def admitted(*rows):
    queue = []
    for number, row in enumerate(rows):
        queue.append(admit(SITE, order(SITE, f"t{number}", *row), YARD, queue))
    return queue


def test_task_is_tied_to_its_load_as_the_queue_will_leave_the_stack():
    queue = admitted(("1", "West"), ("1", "West"), ("West", "1"), ("B1-R1-T2", "East"))
    assert [task.load for task in queue] == ["c", "b", "t2", "t2"]
    assert [task.origin == WHEREVER for task in queue] == [True, True, False, True]


def test_load_may_be_named_before_it_has_come():
    assert admitted(("West", "any", "n"), ("", "East", "n"))[1].load == "n"


def test_full_stack_is_no_bar_once_a_task_takes_from_it():
    assert len(admitted(("", "West", "a"), ("West", "1"))) == 2


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("", "East", "q")], "load 'q' is not in the yard"),
        ([("", "West", "x"), ("", "East", "x")], "load 'x' leaves the yard with task 't0'"),
        ([("3", "West"), ("3", "West")], "no load is at origin '3'"),
        ([("West", "any", "x")], "load 'x' is at"),
        ([("West", "1")], "the stack at '1' is full"),
        ([("West", "3")] * 3, "the stack at '3' is full"),
    ],
)
def test_impossible_task_is_refused_with_the_cause(rows, cause):
    admitted(*rows[:-1])
    with pytest.raises(InputError, match=cause):
        admitted(*rows)


def test_without_an_inventory_the_queue_is_not_read():
    task = order(SITE, 1, "West", "1")
    assert admit(SITE, task, None, iter(pytest.fail, None)) is task
    with pytest.raises(InputError, match="it takes an inventory to choose a slot"):
        admit(SITE, order(SITE, 1, "West", "any"))
