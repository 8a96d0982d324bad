import signal

import pytest

from crane_twin.ros.bringup.checks import checked_block
from crane_twin.ros.bringup.processes import POWER_CUT, simulation
from crane_twin.ros.bringup.restarts import Restarts
from crane_twin.web.access import Access

NODES = {p.name: p for p in simulation(checked_block(site=None, journal=None), 1.0)}


@pytest.fixture
def after():
    restarts = Restarts(list(NODES.values()))
    return lambda name, status, now=0.0: restarts.after(NODES[name], status, now)


@pytest.mark.parametrize("status", [1, -signal.SIGSEGV, -signal.SIGKILL])
def test_node_that_keeps_failing_ends_the_run_even_if_it_dies_by_signal(after, status):
    assert [after("predictor", status, now).run_status for now in range(5)] == [None] * 4 + [1]


def test_rare_failures_never_end_the_run(after):
    assert {after("predictor", 1, 6.0 * count).run_status for count in range(20)} == {None}


def test_bad_input_and_the_recorders_verdict_end_the_run_but_its_death_does_not(after):
    assert after("supervisor", 2).run_status == 2
    assert after("recorder", 1).run_status == 1
    assert after("recorder", -signal.SIGKILL).run_status is None


def test_power_cut_takes_down_all_but_the_onlookers_and_is_no_failure(after):
    for _ in range(10):
        cut = after("simulator", POWER_CUT)
        assert set(NODES) - set(cut.kill) == {"simulator", "recorder", "visualizer"}
        assert {after(name, -signal.SIGKILL).run_status for name in cut.kill} == {None}


@pytest.mark.parametrize("status", [1, 2, -signal.SIGKILL])
def test_no_failure_of_the_web_node_ends_the_run(status):
    processes = simulation(checked_block(site=None, journal=None, web=Access(0)), 1.0)
    restarts = Restarts(processes)
    sequels = [restarts.after(processes[-1], status, now) for now in range(8)]
    assert processes[-1].name == "web"
    assert {sequel.run_status for sequel in sequels} == {None}
    assert sequels[-1].delay == 10
