import math
from dataclasses import replace
from random import Random

import pytest
from support.yards import at, plain_site

from crane_twin.control.messages import (
    Action,
    CraneStatus,
    DriveAction,
    DriveMode,
    DriveState,
    Order,
    Orders,
)
from crane_twin.control.safety.controller import Controller
from crane_twin.control.safety.hold import Hold
from crane_twin.control.safety.requests import Request
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.control.settings import Settings, live_site
from crane_twin.control.setup_digest import mismatch, setup_of
from crane_twin.model.errors import InputError
from crane_twin.model.site import Axis, Crane

SITE, SETTINGS = plain_site(), Settings()


class Bench:
    """Two real controllers on cranes that stand at 0 and 100 m. Messages are passed by hand."""

    def __init__(self):
        self.now, self.rng = 0.0, Random(0)
        self.controllers = [self.controller(crane) for crane in (0, 1)]

    def controller(self, crane):
        controller = Controller(SITE, crane, SETTINGS, self.rng)
        state = DriveState(0.0, DriveMode.AUTO, positions=(100.0 * crane, 0.0), velocities=(0, 0))
        controller.observe(0.0, state)
        command = controller.drive(0.0)
        controller.observe(0.0, state._replace(epoch=command.epoch, sequence=command.sequence))
        return controller

    def supervisor(self):
        return Supervisor(SITE, SETTINGS, Hold(), self.rng)

    def supervisor_in_charge(self):
        """Return a supervisor whose next step may grant."""
        supervisor = self.supervisor()
        for _ in range(2):
            self.exchange(supervisor, (0, 100))
        return supervisor

    def exchange(self, supervisor, goals, hears=(0, 1), reaches=(0, 1), pretend_orphaned=False):
        statuses = [controller.status(self.now) for controller in self.controllers]
        for crane in hears:
            status = statuses[crane]
            supervisor.observe(self.now, crane, status._replace(supervised=not pretend_orphaned))
        orders = tuple(Order(gantry=x) for x in goals)
        supervisor.receive(
            self.now, Orders(self.now, statuses[hears[0]].epoch, 1, True, False, orders)
        )
        commands = supervisor.step(self.now)
        for crane in set(reaches) & set(commands):
            self.controllers[crane].instruct(self.now, commands[crane])
        return commands

    @property
    def claims(self):
        return [controller.status(self.now).claim for controller in self.controllers]


def test_nothing_is_granted_until_both_cranes_answer_twice_in_the_new_epoch():
    bench = Bench()
    supervisor = bench.supervisor()
    for _ in range(3):
        assert bench.exchange(supervisor, (60, 100), reaches=(0,))[0].action is Action.STOP
    for _ in range(2):
        assert bench.exchange(supervisor, (60, 100))[0].action is Action.STOP
    assert bench.exchange(supervisor, (60, 100))[0].limit == 60


def test_limit_ends_at_the_others_claim_less_the_distance_and_both_cranes_misses():
    bench = Bench()
    supervisor = bench.supervisor_in_charge()
    commands = bench.exchange(supervisor, (60, 20))
    assert (commands[0].limit, commands[1].limit) == (60, 70.1)
    assert bench.controllers[1].drive(0.0).targets[0] == 70.1


def test_limit_that_may_still_be_on_its_way_stays_reserved():
    bench = Bench()
    supervisor = bench.supervisor_in_charge()
    bench.exchange(supervisor, (60, 100), reaches=())
    assert bench.exchange(supervisor, (0, 20), reaches=())[1].limit == 70.1


def test_closure_is_not_clear_while_a_limit_into_it_may_still_be_on_its_way():
    bench = Bench()
    supervisor = bench.supervisor_in_charge()
    bench.exchange(supervisor, (60, 100), reaches=())
    supervisor.operate(0.0, Request("close", "pit", (40, 50)))
    assert supervisor.restrictions.closing == ("pit",)
    answer = supervisor.operate(0.0, Request("withdraw", "west", (-5, 5)))
    assert "does not hold west's last known claim, x = 0 to 60 m" in answer.message


@pytest.mark.parametrize(("manual", "differs"), [(False, False), (True, True)])
def test_nodes_must_agree_on_the_manual_places_and_on_no_others(manual, differs):
    site = replace(SITE, places={"Lane": replace(at(20), manual=manual)})
    difference = mismatch(setup_of(SITE, SETTINGS), setup_of(site, SETTINGS))
    assert ("manual places" in str(difference), bool(difference)) == (differs, differs)


def test_two_supervisors_that_fight_never_make_the_claims_overlap():
    grants = 0
    for seed in range(100):
        bench, rng = Bench(), Random(seed)
        rivals = [(bench.supervisor(), (80, 100)), (bench.supervisor(), (0, 20))]
        for _ in range(15):
            supervisor, goals = rng.choice(rivals)
            if rng.random() < 0.2:
                crane = rng.randrange(2)
                bench.controllers[crane] = bench.controller(crane)
            for _ in range(rng.randint(1, 4)):
                some = [rng.choice([(0,), (1,), (0, 1), (0, 1)]) for _ in range(2)]
                bench.exchange(supervisor, goals, *some, pretend_orphaned=True)
                west, east = bench.claims
                assert east - west >= 10, seed
                grants += (west, east) != (0, 100)
    assert grants > 100


@pytest.mark.parametrize(
    "change",
    [{"sequence": 1}, {"epoch": 1}, {"session": 1}, {"stamp": -9.0}, {"limit": math.nan}],
)
def test_controller_ignores_a_command_that_is_old_foreign_or_not_finite(change):
    bench = Bench()
    supervisor = bench.supervisor()
    bench.exchange(supervisor, (60, 100))
    command = bench.exchange(supervisor, (60, 100), reaches=())[0]
    assert not bench.controllers[0].instruct(0.0, command._replace(**change))
    assert bench.controllers[0].instruct(0.0, command)


@pytest.mark.parametrize(
    ("positions", "reason"),
    [((math.nan, 0.0), "not finite"), ((500.0, 0.0), "off the runway"), ((), "no position")],
)
def test_unusable_state_stops_both_cranes_by_name(positions, reason):
    bench = Bench()
    supervisor, west = bench.supervisor(), bench.controllers[0]
    for _ in range(2):
        bench.exchange(supervisor, (60, 80))
    west.observe(0.0, west.state._replace(positions=positions))
    assert west.drive(0.0).action is DriveAction.BRAKE
    command = bench.exchange(supervisor, (60, 80))[1]
    assert command.action is Action.STOP
    assert command.reason.startswith("west")
    assert reason in command.reason


def test_watchdog_survives_a_clock_that_steps_back():
    supervisor = Bench().supervisor()
    status = CraneStatus(1000.0, 1, 0, 0, False, 0, 0.0, "", "", "")
    supervisor.observe(1000.0, 0, status)
    supervisor.step(5.0)
    assert supervisor.halt == "west's controller is silent"
    supervisor.observe(5.0, 0, status._replace(stamp=5.0))
    supervisor.step(5.0)
    assert supervisor.halt == "east's controller is silent"


@pytest.mark.parametrize(("heard_at_once", "x"), [(True, 9.4), (False, 5.0)])
def test_late_state_from_before_the_clock_stepped_back_is_not_taken_for_a_stray(heard_at_once, x):
    bench = Bench()
    west = bench.controllers[0]
    bench.exchange(bench.supervisor_in_charge(), (60, 100))

    def report(now, stamp, x, command):
        echo = {"epoch": command.epoch, "sequence": command.sequence}
        moving = {"positions": (x, 0.0), "velocities": (1.0, 0.0)}
        west.observe(now, DriveState(stamp, DriveMode.AUTO, **moving, **echo))
        return west.status(now).fault

    before = west.drive(0.0)
    if heard_at_once:
        assert not report(10.0, 10.0, 10.0, before)
    else:
        assert not report(7.8, 7.8, 7.8, before)
        west.status(10.0)  # The reports since are lost, so only its own clock shows the step.
    assert not report(8.0, 8.0, 11.0, before)
    assert not report(8.2, 9.4, 9.4, before)
    assert "astray" in report(9.6, 9.6, x, west.drive(8.2))


def test_supervisor_that_lags_stands_by_until_it_hears_no_more():
    bench = Bench()
    bench.supervisor_in_charge()
    second = bench.supervisor()
    second.observe(10.0, 0, bench.controllers[0].status(0.0))
    assert second.step(10.0) == {}
    assert second.standing_by
    assert second.step(12.0)


def test_orders_that_answer_no_epoch_do_not_choose_the_predictor():
    bench = Bench()
    supervisor = bench.supervisor()
    supervisor.receive(0.0, Orders(0.0, 0, 1, True, False, (Order(), Order()), journal=7))
    assert bench.exchange(supervisor, (0, 100))[0].journal == 0


def test_no_predictor_is_chosen_before_both_controllers_are_heard():
    bench = Bench()
    supervisor = bench.supervisor()
    epoch = bench.exchange(supervisor, (0, 100), hears=(0,))[0].epoch
    supervisor.receive(0.0, Orders(0.0, epoch, 1, True, False, (Order(), Order()), journal=7))
    supervisor.observe(0.0, 1, bench.controllers[1].status(0.0)._replace(journal=5))
    assert supervisor.step(0.0)[0].journal == 5


def test_live_site_always_has_braking_and_a_margin_and_finite_limits():
    rule = live_site(SITE, SETTINGS).separation
    assert (rule.braking, rule.time_margin) == (True, 1.0)
    instant = Crane("west", at(0), Axis(1, 1, math.inf), Axis(1, 1, 1))
    with pytest.raises(InputError, match="west gantry: an infinite limit"):
        live_site(plain_site(cranes=(instant, SITE.cranes[1])), SETTINGS)
