import random
from dataclasses import replace

import pytest
from support.trial.scenario import draw_scenario
from support.yards import plain_site, task

from crane_twin import Task, load_site, random_tasks
from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.goals import task_from
from crane_twin.control.settings import Settings
from crane_twin.files.events import Event
from crane_twin.files.script import Script, load_script
from crane_twin.model.activity import time_by_activity
from crane_twin.model.task import Amendment
from crane_twin.monitoring.outcome import Outcome
from crane_twin.monitoring.summary import succeeded, summary
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.shift import Shift, ShiftRun


def event(time, name, subject="", stretch=None):
    return Event(time=time, event=name, subject=subject, stretch=stretch)


class Played:
    def __init__(self, *tasks, events=(), disturb=""):
        self.script, self.said = Script(list(tasks), tuple(events)), []
        shift = Shift(plain_site(), self.script, disturbances=Disturbances.parse(disturb))
        self.run = ShiftRun(shift, lambda time, line: self.said.append(line))
        self.record = self.run.play()
        self.outcome, self.summary = Outcome(self.record), "\n".join(summary(self.record))
        self.rows = {row.id: row for row in self.outcome.results()}
        self.succeeded = succeeded(self.record)


def random_shift(rng):
    scenario = draw_scenario(rng, random.Random(0))  # One with no flight.
    known = scenario.inventory is not None
    tasks = [
        replace(
            task_from(scenario.site, job.goal, with_inventory=known), arrival=rng.uniform(0, 40)
        )
        for job in scenario.jobs
    ]
    low, start = rng.uniform(0, 24), rng.uniform(0, 40)
    events = rng.choice(
        [
            [],
            [event(start, "close", "work", (low, low + 1)), event(start + 20, "open", "work")],
            [event(start, "withdraw", "2"), event(start + 20, "restore", "2")],
            [event(start, "pause"), event(start + 5, "resume")],
            [event(start, "cancel", "1")],
            [event(start, "power_cut")],
        ]
    )
    return Shift(
        site=scenario.site,
        script=Script(tasks, tuple(events), scenario.inventory),
        settings=Settings(period=rng.choice([0.1, 0.2, 0.2, 0.3])),
        dispatch=rng.choice(["in_order", "reorder"]),
    )


def knots(plan):
    axes = (axis for crane in plan.cranes for axis in crane.axes.values())
    return [number for axis in axes for knot in axis.knots for number in knot]


# In the last two, a cancel waits for a crane's acknowledgement while nothing else changes.
@pytest.mark.parametrize("seed", [*range(30), 53, 76])
def test_leaving_the_nodes_out_of_quiet_periods_changes_nothing(seed):
    shift = random_shift(random.Random(seed))
    quick, full = (Outcome(ShiftRun(shift, coast=coast).play()) for coast in (True, False))
    assert_alike(quick, full)


def assert_alike(quick, full):
    for one, other in zip(quick.results(), full.results(), strict=True):
        assert one == replace(other, energy_kwh=pytest.approx(other.energy_kwh))
    for one, other in zip(quick.executed.avoidances, full.executed.avoidances, strict=True):
        assert one == replace(other, position=pytest.approx(other.position))
    assert knots(quick.executed) == pytest.approx(knots(full.executed), abs=1e-7)


@pytest.mark.parametrize(
    ("name", "per_hour", "dispatch", "settings"),
    [
        ("stacking", 60, "reorder", Settings(give_way_limit=20)),
        ("study", 30, "in_order", Settings(period=0.5, timeout=2.5, give_way_limit=60)),
        ("factory", 30, "in_order", Settings(period=0.4, drift_tolerance=0.6)),
    ],
)
def test_shift_goes_from_event_to_event_and_ends_as_if_period_by_period(
    name, per_hour, dispatch, settings, monkeypatch
):
    site, rounds, step = load_site(name), [], Dispatcher.step
    monkeypatch.setattr(Dispatcher, "step", lambda *given: rounds.append(1) or step(*given))
    script = Script(random_tasks(site, 7, seed=2, per_hour=per_hour))
    shift = Shift(site=site, script=script, settings=settings, dispatch=dispatch)
    quick, few = ShiftRun(shift).play(), len(rounds)
    full = ShiftRun(shift, coast=False).play()
    assert few < (len(rounds) - few) / (3 if settings.drift_tolerance < 1 else 10)
    assert quick.motion.least_gap == pytest.approx(full.motion.least_gap)
    assert_alike(Outcome(quick), Outcome(full))


def test_stop_of_a_hundred_days_is_played_to_its_end():
    played = Played(task("a", 10, 20, 0, pick_time=9e6))
    assert played.rows["a"].drop_end == pytest.approx(9e6 + 28, abs=2)


def test_release_that_may_recall_a_dig_is_not_passed_over():
    site = load_site("stacking")
    tasks = [
        Task("buried", "", "Entrance", crane=0, load="C049", release=900),
        Task("first", "Exit", "B40-R9"),
        Task("second", "Exit", "B40-R8", release=20),
    ]
    shift = Shift(site=site, script=load_script(site, tasks=tasks, inventory="stacking"))
    assert_alike(*(Outcome(ShiftRun(shift, coast=coast).play()) for coast in (True, False)))


def test_lone_task_is_timed_as_by_hand_from_its_arrival():
    # 20 m empty at 2 m/s and 30 m loaded at 1 m/s, both at 1 m/s², and two stops of 10 s.
    played = Played(task("a", 20, 50, 0, arrival=100, due=150))
    row = played.rows["a"]
    assert row.pick_start == pytest.approx(112, abs=0.7)
    assert row.drop_end == pytest.approx(163, abs=1.3)
    assert row.late_by == pytest.approx(row.drop_end - 150)
    assert f"Turn time: mean {row.drop_end - 100:.1f} s" in played.summary
    assert "Predicted" not in played.summary
    spent = time_by_activity(played.outcome.executed, 0)
    assert (spent["empty travel"], spent["loaded travel"]) == pytest.approx((12, 31), abs=0.5)


def test_executed_waits_and_retreats_are_named_with_the_task_that_went_first():
    played = Played(task("a", 60, 65, 0), task("c", 95, 20, 1))
    found = {(a.crane, a.kind, a.other_task) for a in played.outcome.executed.avoidances}
    assert ("east", "wait", "a") in found
    assert ("west", "retreat", "c") in found


def test_closure_is_recorded_and_delays_the_task_that_needs_its_stretch():
    events = event(1, "close", "work", (40, 45)), event(300, "open", "work")
    played = Played(task("a", 10, 42), events=events)
    (span,) = played.outcome.restrictions
    assert (span.kind, span.subject, span.stretch) == ("closure", "work", (40, 45))
    assert (span.start, span.end) == pytest.approx((1, 300), abs=0.5)
    assert played.rows["a"].drop_end > 300
    assert played.succeeded


def test_refused_event_is_reported_and_changes_nothing():
    played = Played(task("a", 10, 20), events=[event(1, "close", "all", (-10, 110))])
    assert any(line.startswith("close all was refused: ") for line in played.said)
    assert played.succeeded


def test_power_cut_costs_its_outage_and_loses_nothing():
    tasks = task("a", 10, 50, 0), task("b", 90, 80, 1, arrival=40)
    plain, cut = Played(*tasks), Played(*tasks, events=[event(30, "power_cut")])
    assert cut.rows["a"].drop_end - plain.rows["a"].drop_end == pytest.approx(31, abs=1)
    assert cut.rows["b"].pick_start > 60
    assert cut.succeeded


def test_task_that_the_events_cancel_is_no_failure():
    played = Played(
        task("a", 10, 20), task("b", 30, 40, release=99), events=[event(5, "cancel", "b")]
    )
    assert (played.rows["b"].state, played.succeeded) == ("cancelled", True)


@pytest.mark.parametrize(
    ("disturb", "events", "state", "cause"),
    [
        ("pick_jam=10", [], "failed", "did not lock in 3 tries"),
        ("drop_jam=20", [], "left", "could not unlock"),
        ("", [event(1, "close", "work", (15, 25))], "left", "'work' is closed"),
        ("", [event(1, "withdraw", "west")], "left", "west is withdrawn"),
    ],
)
def test_task_that_cannot_be_done_ends_the_run_by_name_once_the_others_are(
    disturb, events, state, cause
):
    played = Played(task("a", 10, 20, 0), task("b", 90, 80, 1), events=events, disturb=disturb)
    assert (played.rows["a"].state, played.rows["b"].state) == (state, "done")
    assert played.summary.startswith("Task a ")
    assert cause in played.summary.splitlines()[0]
    assert not played.succeeded


@pytest.mark.parametrize(
    ("disturb", "events", "cause"),
    [
        ("short=0.08", [], "0.080 m from where it was sent"),
        ("fault=3", [], "the gantry drive tripped"),
        ("speed_offset=0.1", [], "must stand still"),
        ("delay=3", [], "its messages take that long"),
        ("", [event(3, "pause")], "paused by request"),
    ],
)
def test_run_that_gets_nowhere_says_why_and_ends(disturb, events, cause):
    played = Played(task("a", 10, 20, 0), events=events, disturb=disturb)
    assert played.run.now < 120
    assert cause in played.summary.splitlines()[0]
    assert any(cause in line for line in played.said)


def test_long_lull_is_passed_over_and_changes_nothing():
    week = 7 * 86400
    soon, late = (Played(task("a", 10, 20), task("b", 30, 40, arrival=t)) for t in (300, week))
    assert late.rows["b"].drop_end - week == pytest.approx(soon.rows["b"].drop_end - 300)
    assert late.said == []


def test_long_stop_is_passed_over_and_changes_nothing():
    short, long = (
        Played(task("a", 10, 20, 0, pick_time=t), task("b", 80, 15, 1, arrival=50))
        for t in (300, 9e6)
    )
    for name in "ab":
        assert long.rows[name].drop_end - 9e6 == pytest.approx(short.rows[name].drop_end - 300)
    assert long.said == []


def test_run_waits_for_an_amended_release():
    amend = Event(time=1, event="amend", subject="a", amendment=Amendment(release=50_000))
    played = Played(task("a", 10, 20, release=100), events=[amend])
    assert played.rows["a"].pick_start == pytest.approx(50_000, abs=1)


def test_every_event_of_a_burst_is_answered():
    events = [event(1, "close", f"c{n}", (50, 51)) for n in range(500)]
    said = Played(task("a", 10, 20, 0), events=events).said
    assert sum(line.endswith(": done") for line in said) == 20
    assert sum("at most 20" in line for line in said) == 480


def test_closure_that_a_held_crane_never_leaves_is_reported_at_the_end():
    events = event(1, "pause"), event(5, "close", "work", (-1, 1))
    assert Played(task("a", 10, 20), events=events).said[-1].startswith("close work is not done: ")
