from dataclasses import replace
from datetime import datetime
from random import Random

import numpy as np
import pytest

from crane_twin.files.site import load_site
from crane_twin.model.clock import Clock
from crane_twin.model.energy import energy_of
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.moves import Move, by_task
from crane_twin.model.plan import Plan
from crane_twin.model.site import EnergyFigures
from crane_twin.model.task import Task
from crane_twin.planning.predict import predict
from crane_twin.resources import shipped

FIGURES = EnergyFigures(
    gantry_mass=150e3,
    trolley_mass=25e3,
    spreader_mass=10e3,
    rolling_resistance=0.006,
    efficiency=0.85,
    regeneration=0.7,
    idle_power=15e3,
)
STEP = 0.002


def site_with(name="stacking", **changes):
    site = load_site(shipped("config") / f"{name}_site.yaml")
    figures = replace(FIGURES, **changes)
    return replace(site, cranes=tuple(replace(crane, energy=figures) for crane in site.cranes))


def crossing_tasks(site, seed, count=6):
    rng = Random(seed)
    slots = rng.sample(range(100, 300), 2 * count)
    return [
        Task(
            id=str(number),
            origin=site.slots.place(slots.pop()),
            destination=site.slots.place(slots.pop()),
            crane=number % 2,
            weight=rng.uniform(2e3, 30e3),
        )
        for number in range(count)
    ]


def sampled(trajectory, times):
    knots = np.array(trajectory.knots)
    start, x, v, a = knots[np.maximum(np.searchsorted(knots[:, 0], times, "right") - 1, 0)].T
    return x + v * (times - start) + a * (times - start) ** 2 / 2


def metered(site, tasks, plan):
    """Return times, and each crane's drives' watts, from differences of sampled positions."""
    end = max(axis.knots[-1].time for crane in plan.cranes for axis in crane.axes.values())
    times = np.arange(0, max(end, plan.makespan) + 1, STEP)
    weights = {task.id: task.weight for task in tasks}
    cranes = []
    for crane, own in zip(site.cranes, plan.cranes, strict=True):
        figures, load, watts = crane.energy, np.zeros_like(times), []
        for pick, drop in zip(own.stops[::2], own.stops[1::2], strict=True):
            on, off = pick.end, drop.start
            if own.hoist:
                height = sampled(own.hoist, times)
                on, off = (
                    times[np.where((times > s.start) & (times < s.end), height, 99).argmin()] + 1
                    for s in (pick, drop)
                )
            load[(times > on) & (times < off)] = weights[pick.task]
        hook = figures.spreader_mass + load
        masses = {"hoist": hook, "trolley": hook + figures.trolley_mass}
        masses["gantry"] = masses["trolley"] + figures.gantry_mass
        for name, axis in own.axes.items():
            v = np.gradient(sampled(axis, times), STEP)
            a = np.gradient(v, STEP)
            pull = 9.81 * (v if name == "hoist" else figures.rolling_resistance * abs(v))
            power = masses[name] * (a * v + pull)
            back = figures.efficiency * figures.regeneration
            watts.append(np.where(power > 0, power / figures.efficiency, power * back))
        cranes.append(np.array(watts))
    return times, cranes


def kwh(watts):
    return watts.sum() * STEP / 3.6e6


@pytest.mark.parametrize(
    ("name", "policy", "seed", "gantry_mass"),
    [
        ("stacking", "optimal", 1, 150e3),
        ("stacking", "study", 2, 150e3),
        ("stacking", "optimal", 2, 1e3),  # So light that a hoist makes the peak.
        ("study", "optimal", 3, 150e3),
    ],
)
def test_closed_form_agrees_with_a_numerical_sum(name, policy, seed, gantry_mass):
    site = site_with(name, gantry_mass=gantry_mass)
    tasks = crossing_tasks(site, seed)
    plan = predict(site, tasks, policy)
    energy = energy_of(site, tasks, plan)
    times, cranes = metered(site, tasks, plan)
    idle = FIGURES.idle_power * (times < plan.makespan)
    assert plan.avoidances
    for own, got, watts in zip(plan.cranes, energy.cranes, cranes, strict=True):
        assert got.total_kwh == pytest.approx(kwh(watts) + kwh(idle), rel=1e-3)
        assert got.recovered_kwh == pytest.approx(-kwh(watts[watts < 0]), rel=5e-3)
        free = 0.0
        for drop in own.stops[1::2]:
            during = (times >= free) & (times < drop.end)
            expected = kwh(watts[:, during]) + kwh(idle[during])
            assert energy.move_kwh[drop.task] == pytest.approx(expected, rel=1e-3)
            free = drop.end
    both = sum(watts.sum(axis=0) + idle for watts in cranes)
    assert energy.peak_kw == pytest.approx(both.max() / 1000, rel=1e-2)
    assert both[abs(times - energy.peak_time) < 0.02].max() == pytest.approx(both.max(), rel=1e-2)


def test_lossless_crane_spends_only_the_height_that_its_load_gains():
    site = site_with(rolling_resistance=0, efficiency=1, regeneration=1, idle_power=0)
    top = replace(site.slots.place(90), tier=4)
    tasks = [Task(id="up", origin=site.slots.place(5), destination=top, weight=20e3)]
    energy = energy_of(site, tasks, predict(site, tasks))
    assert energy.total_kwh == pytest.approx(20e3 * 9.81 * 3 * 2.9 / 3.6e6)
    assert energy.avoidance_kwh == 0


@pytest.mark.parametrize("seed", range(5))
def test_avoidance_is_what_each_crane_would_save_alone(seed):
    site = site_with(idle_power=0)
    tasks = crossing_tasks(site, seed)
    energy = energy_of(site, tasks, predict(site, tasks))
    assert energy.avoidance_kwh > 0.1
    for crane, together in enumerate(energy.cranes):
        own = [task for task in tasks if task.crane == crane]
        alone = energy_of(site, own, predict(site, own)).cranes[crane]
        assert together.avoidance_kwh == pytest.approx(together.total_kwh - alone.total_kwh)


def test_avoidance_includes_idle_power_while_a_task_is_held_up():
    site = site_with()
    tasks = crossing_tasks(site, 1)
    plan = predict(site, tasks)
    held_up = sum(item.end - item.start for item in plan.avoidances if item.task)
    motion = energy_of(site_with(idle_power=0), tasks, plan).avoidance_kwh
    assert held_up > 10
    assert energy_of(site, tasks, plan).avoidance_kwh == pytest.approx(motion + 15 * held_up / 3600)


def test_move_is_not_charged_for_the_time_before_it_is_ready():
    site = site_with()
    [task] = crossing_tasks(site, 1, count=1)
    soon, late = ([replace(task, release=release)] for release in (100, 3700))
    first, second = (energy_of(site, tasks, predict(site, tasks)) for tasks in (soon, late))
    assert second.move_kwh == pytest.approx(first.move_kwh)
    assert second.total_kwh == pytest.approx(first.total_kwh + 2 * 15)


def recorded(trajectory, end):
    """Return samples 0.2 s apart, without those that steady motion passes within 2 cm of."""
    samples = [trajectory.at(time)._replace(acceleration=0.0) for time in np.arange(0, end, 0.2)]
    knots = samples[:1]
    for sample in samples:
        if abs(knots[-1].at(sample.time).position - sample.position) > 0.02:
            knots.append(sample)
    return Trajectory((*knots, Knot(end, samples[-1].position)))


def test_recorded_motion_has_the_energy_of_the_plan_that_it_followed():
    site = site_with()
    tasks = crossing_tasks(site, 4)
    plan = replace(predict(site, tasks), avoidances=())
    end = plan.makespan + 60
    run = Plan(
        tuple(
            replace(own, **{name: recorded(axis, end) for name, axis in own.axes.items()})
            for own in plan.cranes
        )
    )
    planned, measured = energy_of(site, tasks, plan), energy_of(site, tasks, run)
    assert measured.move_kwh == pytest.approx(planned.move_kwh, rel=0.01)
    assert measured.recovered_kwh == pytest.approx(planned.recovered_kwh, rel=0.01)
    assert measured.avoidance_kwh == pytest.approx(planned.avoidance_kwh, rel=0.02)
    assert measured.peak_kw == pytest.approx(planned.peak_kw, rel=0.05)


def test_summary_says_how_many_loads_had_no_weight():
    site = site_with()
    tasks = crossing_tasks(site, 1)
    plan = predict(site, tasks)
    assert "no weight" not in "".join(energy_of(site, tasks, plan).lines())
    tasks[0] = replace(tasks[0], weight=None)
    assert energy_of(site, tasks, plan).lines()[-1].endswith("no weight, counted as 0 kg: 1")


def test_task_has_the_energy_of_its_move_and_of_its_dig():
    site = site_with()
    task, other = (replace(task, crane=0) for task in crossing_tasks(site, 1, count=2))
    moves = [
        replace(Move.of(of), task=task, kind=kind, load=of.id, as_listed=False)
        for kind, of in (("dig", other), ("direct", task))
    ]
    plan = predict(site, [other, task])
    by_move = energy_of(site, moves, plan).move_kwh
    assert len(by_move) == 2
    assert energy_of(site, [task], by_task(plan, moves)).move_kwh == pytest.approx(
        {task.id: sum(by_move.values())}
    )


def test_peak_is_given_by_the_clock_where_there_is_one():
    site = site_with()
    energy = replace(energy_of(site, [], predict(site, [])), peak_time=90.0)
    assert energy.lines()[2].endswith("at 90.0 s")
    assert energy.lines(Clock(datetime(2026, 3, 2, 6), dated=False))[2].endswith("at 06:01:30")


def test_no_tasks_take_no_energy():
    site = site_with()
    energy = energy_of(site, [], predict(site, []))
    assert (energy.total_kwh, energy.peak_kw, energy.move_kwh) == (0, 0, {})


def test_there_is_no_energy_without_figures_or_with_an_infinite_limit():
    site = site_with()
    first, second = site.cranes
    instant = replace(second.gantry, acceleration=float("inf"))
    for other in replace(second, energy=None), replace(second, gantry=instant):
        changed = replace(site, cranes=(first, other))
        tasks = crossing_tasks(changed, 1)
        assert energy_of(changed, tasks, predict(changed, tasks)) is None
