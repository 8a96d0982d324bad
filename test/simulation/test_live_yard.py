from collections import Counter

import pytest
from support.loops import Loop
from support.stocked_yards import block
from support.yard_trial import yard_trial

from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.contents import Contents
from crane_twin.model.inventory import Inventory


@pytest.mark.parametrize(("dispatch", "runs"), [("in_order", 30), ("reorder", 12)])
def test_every_pick_is_from_the_top_every_drop_on_top_and_no_load_is_lost(dispatch, runs):
    seen = sum((yard_trial(seed, dispatch) for seed in range(runs)), Counter())
    assert all(seen[event] for event in ("dig", "second_leg", "mishap", "retry"))
    assert seen["done"] > 4 * runs


@pytest.mark.parametrize(
    ("owner", "name", "bug"),
    [
        (Contents, "above", lambda self, load: []),
        (Inventory, "after_pick", lambda self, load: self),
    ],
)
def test_trial_catches_a_missing_dig_and_a_doubled_load(monkeypatch, owner, name, bug):
    monkeypatch.setattr(owner, name, bug)
    with pytest.raises(AssertionError):
        [yard_trial(seed, "in_order") for seed in range(30)]


def test_cancel_between_the_legs_says_where_the_load_is_and_keeps_the_place():
    loop = Loop(TaskGoal("a", "West", "East"), site=block(handovers=(45,)))
    loop.until(lambda: loop.dispatcher.ledger.records["a"].second_leg)
    status = loop.cancel("a")
    assert status.state is TaskState.CANCELLED
    assert "its load is at 'Table 45'" in status.reason
    loop.submit(TaskGoal("b", "East", "West"))
    loop.until(lambda: "'Table 45' cannot take a load" in loop.status("b").reason, 30)
    loop.submit(TaskGoal("clear", "Table 45", "East"))
    loop.finish()
    assert loop.status("b").state is TaskState.DONE
