from collections import Counter

import pytest
from support.fault_trial import fault_trial, seeds_for
from support.trial.bugs import BUGS


def test_no_breach_deadlock_loss_or_repeat_whatever_befalls_the_block():
    outcomes = {seed: fault_trial(seed) for seed in range(300)}
    assert {seed: outcome.faults for seed, outcome in outcomes.items() if outcome.faults} == {}
    assert min(outcome.clearance for outcome in outcomes.values()) < 0.2, "no gap was judged"
    counts = sum((outcome.counts for outcome in outcomes.values()), Counter())
    assert counts["restarts"] > 600
    assert counts.pop("long runs") >= 1
    assert counts.pop("tasks left for want of room", 0) < counts["terminal runs"]
    assert counts.pop("digs ahead") >= 1
    assert counts.pop("lanes cleared") >= 1
    assert len(counts) == 29, "some mishap never came"
    assert min(counts.values()) >= 5


@pytest.mark.parametrize("bug", BUGS)
def test_same_trials_find_a_deliberate_bug(bug):
    faults = (fault for seed in seeds_for(bug, 300) for fault in fault_trial(seed, bug).faults)
    assert any(fault.startswith(BUGS[bug].fault) for fault in faults)
