from dataclasses import replace

import numpy as np
import pytest
from support.calibration import lagging_trace, log_of, sample_site, tasks_apart
from support.flying import flying_block
from support.lagging_crane import Flaws, run

from crane_twin import random_tasks, random_yard
from crane_twin.calibration.finding import Figure
from crane_twin.calibration.fit import calibrate
from crane_twin.calibration.log import Signal
from crane_twin.model.site import Place
from crane_twin.model.task import Task
from crane_twin.planning.predict import predict

SITE = sample_site()
IDEAL = {"speed": 1, "acceleration": 1, "lag": 0, "sway": 0, "noise": 0}


def finding(calibration, key, axis="", crane=0):
    return next(item for item in calibration.findings if item.figure == Figure(key, crane, axis))


def traced(plan, site, period=0.2):
    """Return the columns of a plan's trace, with no load signal."""
    times = np.arange(-5, plan.makespan + 40, period)
    return {"time": times} | {
        joint: [axis.at(time).position for time in times]
        for crane, own in zip(site.cranes, plan.cranes, strict=True)
        for joint, axis in zip(crane.joints, own.axes.values(), strict=True)
    }


@pytest.mark.parametrize(
    ("name", "flaws"),
    [("stacking", {}), ("stacking", {"lag": 1.0, "handling": 2, "period": 0.5}), ("study", {})],
)
def test_30_tasks_of_a_lagging_crane_predict_another_list_within_1_percent(name, flaws):
    site = sample_site(name)
    tasks = tasks_apart(site, seed=2)
    real, _ = run(site, tasks, replace(Flaws(**flaws), period=100))
    assert predict(site, tasks).makespan < 0.9 * real
    for without in (), ("loaded",):
        fitted = calibrate(site, log_of(lagging_trace(name, **flaws), without)).site
        assert predict(fitted, tasks).makespan == pytest.approx(real, rel=0.01)


@pytest.mark.parametrize("without", [(), ("loaded",)])
def test_both_speeds_are_found_with_or_without_a_load_signal(without):
    fitted = calibrate(SITE, log_of(lagging_trace(), without)).site.cranes[1]
    for name, axis in SITE.cranes[1].axes.items():
        for loaded in False, True:
            assert fitted.axes[name].speed(loaded) == pytest.approx(0.8 * axis.speed(loaded), 0.01)


@pytest.mark.parametrize("name", ["stacking", "study"])
def test_ideal_cranes_that_give_way_and_wait_leave_the_site_as_it_is(name):
    site, rng = sample_site(name), np.random.default_rng(1)
    slots = iter((rng.permutation(400) + 1).tolist())
    tasks = [
        Task(str(n), *(site.slots.place(next(slots)) for _ in "ab"), n % 2, release=n // 8 * 900)
        for n in range(30)
    ]
    plan = predict(site, tasks)
    assert len(plan.avoidances) > 10
    result = calibrate(site, log_of(traced(plan, site)))
    assert finding(result, "settling_time").estimate
    assert result.site == site


def spiked(columns, rng):
    for values in columns.values():
        where = rng.choice(len(values), len(values) // 100)
        values[where] += rng.choice([-1, 1], len(where)) * rng.uniform(1, 30, len(where))


def shifted(columns, rng):
    for values in columns.values():
        for start in rng.choice(len(values), 10):
            values[start:] += rng.uniform(-5, 5)


def overwritten(value):
    def damage(columns, rng):
        for values in columns.values():
            for start in rng.choice(len(values), 15):
                values[start : start + rng.integers(2, 40)] = value(values[start])

    return damage


def stale(columns, rng):
    for values in columns.values():
        fresh = np.arange(len(values)) * (rng.random(len(values)) > 0.2)
        values[:] = values[np.maximum.accumulate(fresh)]


def changes_only(columns, rng):
    for values in columns.values():
        values[np.diff(values.round(2), prepend=np.nan) == 0] = np.nan


DAMAGE = {
    "spikes": spiked,
    "jumps": shifted,
    "zeros": overwritten(lambda _: 0.0),
    "gaps": overwritten(lambda _: np.nan),
    "frozen": overwritten(lambda value: value),
    "repeats": stale,
    "changes only": changes_only,
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_damage_to_a_log_hardly_moves_the_figures(kind):
    clean = lagging_trace(noise=0)
    positions = {name: np.array(clean[name]) for name in SITE.cranes[1].joints}
    expected = calibrate(SITE, log_of(clean)).site.cranes[1]
    DAMAGE[kind](positions, np.random.default_rng(1))
    got = calibrate(SITE, log_of(clean | positions)).site.cranes[1]
    for name, axis in expected.axes.items():
        assert got.axes[name].speed_loaded == pytest.approx(axis.speed_loaded, rel=0.01)
        assert got.axes[name].acceleration == pytest.approx(axis.acceleration, rel=0.07)
    assert got.settling_time == pytest.approx(expected.settling_time, abs=0.5)


def shuttle_log(runs, speeding_up=0.2, braking=0.2):
    """Return a log of the first gantry going to and fro, at each run's speed for its seconds."""
    times, speeds = [0.0], [0.0]
    for number, (speed, seconds) in enumerate(runs):
        times += list(times[-1] + np.cumsum([5, speed / speeding_up, seconds, speed / braking]))
        speeds += [0, *[speed * (-1) ** number] * 2, 0]
    fine = np.arange(0, times[-1] + 5, 0.01)
    positions = np.cumsum(np.interp(fine, times, speeds)) * 0.01
    return log_of({"time": fine[::25], "crane_1_gantry": positions[::25].round(3)})


def test_top_speed_is_found_among_many_slower_runs():
    rng = np.random.default_rng(0)
    runs = [(rng.choice([0.1, rng.uniform(0.2, 1.2)]), 10) for _ in range(80)] + [(1.5, 10)] * 6
    gantry = calibrate(SITE, shuttle_log(rng.permutation(runs))).site.cranes[0].gantry
    assert (gantry.speed_empty, gantry.speed_loaded) == (1.5, 1.5)
    assert gantry.acceleration == pytest.approx(0.2, rel=0.02)


def test_runs_too_short_for_full_speed_leave_the_speeds_alone():
    result = calibrate(SITE, shuttle_log([(2.0, 0)] * 10 + [(0.5, 20)] * 4))
    assert result.site.cranes[0].gantry == replace(SITE.cranes[0].gantry, acceleration=0.2)
    assert "too few runs held" in finding(result, "speed_empty", "gantry").note


def test_one_speed_that_is_the_loaded_one_says_nothing_of_the_empty_one():
    result = calibrate(SITE, shuttle_log([(4.0, 20)] * 4))
    assert result.site.cranes[0].gantry.speed_empty == 4.5
    assert finding(result, "speed_loaded", "gantry").estimate.value == pytest.approx(4, 0.005)


@pytest.mark.parametrize(("lone", "written"), [(3.6, 3.6), (3.0, 4.5)])
def test_lone_run_counts_only_if_it_is_as_far_off_as_the_loaded_runs(lone, written):
    log = shuttle_log([(lone, 20), *[(3.2, 20)] * 3])
    log.signals["crane_1_loaded"] = Signal(np.array([0.0, 60.0]), np.array([0.0, 1.0]))
    gantry = calibrate(SITE, log).site.cranes[0].gantry
    assert (gantry.speed_empty, gantry.speed_loaded) == (written, 3.2)


def test_ramps_too_quick_for_the_log_leave_the_acceleration_alone():
    result = calibrate(SITE, shuttle_log([(0.5, 10)] * 10, speeding_up=2, braking=2))
    assert "too quick" in finding(result, "acceleration", "gantry").note
    assert result.site.cranes[0].gantry.acceleration == 0.35


def test_gantry_acceleration_is_never_raised_above_the_braking_seen():
    result = calibrate(SITE, shuttle_log([(3, 10)] * 6, speeding_up=1.0, braking=0.4))
    assert result.site.cranes[0].gantry.acceleration == pytest.approx(0.4, rel=0.01)


def test_weak_braking_is_pointed_out():
    result = calibrate(SITE, shuttle_log([(3, 10)] * 6, speeding_up=0.4, braking=0.2))
    assert "braked at only 0.2" in finding(result, "acceleration", "gantry").note


def test_only_what_is_in_the_log_changes():
    result = calibrate(
        SITE, log_of(lagging_trace(handling=2), ("1_hoist", "2_gantry", "2_trolley"))
    )
    changed = {item.figure[1:] for item in result.findings if item.changed}
    assert changed == {(0, "gantry"), (0, "trolley"), (1, "hoist")}
    assert finding(result, "settling_time").note == "needs a usable log of the hoist"


@pytest.mark.parametrize(("factor", "handling"), [(2.5, 20), (0.5, 4), (1.25, 8)])
def test_handling_time_follows_the_log_unless_creeping_could_explain_it(factor, handling):
    fitted = calibrate(SITE, log_of(lagging_trace(**IDEAL, handling=factor))).site
    assert fitted.handling_time == pytest.approx(handling, abs=0.5)
    whole = fitted.handling_time + fitted.cranes[0].settling_time
    assert whole == pytest.approx(8 * factor, abs=0.8)


def test_one_crane_does_not_raise_the_handling_time_of_both():
    others = (*SITE.cranes[1].joints, "crane_2_loaded")
    fitted = calibrate(SITE, log_of(lagging_trace(**IDEAL, handling=2.5), others)).site
    assert (fitted.handling_time, fitted.cranes[1]) == (8, SITE.cranes[1])
    assert fitted.cranes[0].settling_time == pytest.approx(12, abs=0.8)


def test_irregular_stops_are_not_written():
    site, rng = sample_site("factory"), np.random.default_rng(0)
    ends = Place("a", 5.0, 1.0), Place("b", 30.0, 9.0)
    tasks = [Task(str(n), *ends, 0, pick_time=t, drop_time=t) for n, t in enumerate(rng.random(6))]
    tasks = [replace(t, pick_time=90 * t.pick_time, drop_time=90 * t.drop_time) for t in tasks]
    result = calibrate(site, log_of(traced(predict(site, tasks), site)))
    assert finding(result, "settling_time").note.startswith("the stops differ too much")
    assert result.site == site


def test_load_cell_serves_as_the_load_signal():
    columns = lagging_trace()
    flag = np.array(columns["crane_1_loaded"])
    tonnes = -0.3 + 12 * flag + np.random.default_rng(0).normal(0, 0.1, len(flag))
    weighed = calibrate(SITE, log_of(columns | {"crane_1_loaded": tonnes}))
    assert weighed.site == calibrate(SITE, log_of(columns)).site


def test_milliseconds_taken_for_seconds_change_nothing():
    columns = lagging_trace()
    result = calibrate(SITE, log_of(columns | {"time": 1000 * np.array(columns["time"])}))
    assert result.site == SITE
    assert "200 s apart" in finding(result, "speed_empty", "hoist").note


def test_millimetres_taken_for_metres_change_nothing():
    columns = lagging_trace()
    scaled = {name: 1000 * np.array(columns[name]) for name in SITE.cranes[0].joints}
    result = calibrate(SITE, log_of({"time": columns["time"]} | scaled))
    assert result.site == SITE
    assert "--unit" in finding(result, "speed_empty", "hoist").note


@pytest.mark.parametrize("settling", [0.0, 2.5])
def test_log_of_overlapped_moves_gives_the_drives_and_the_stops(settling):
    def slower(axis):
        return replace(axis, speed_empty=0.9 * axis.speed_empty, acceleration=0.4)

    filed = flying_block()
    cranes = (
        replace(crane, settling_time=settling, **{n: slower(a) for n, a in crane.axes.items()})
        for crane in filed.cranes
    )
    real, yard = replace(filed, handling_time=17.0, cranes=tuple(cranes)), random_yard(filed)
    logged, other = (random_tasks(real, 24, seed=seed, inventory=yard) for seed in (1, 2))
    fitted = calibrate(filed, log_of(traced(predict(real, logged, inventory=yard), real))).site
    for crane in fitted.cranes:
        assert fitted.handling_time + crane.settling_time == pytest.approx(17 + settling, abs=0.3)
    makespans = [predict(site, other, inventory=yard).makespan for site in (fitted, real)]
    assert makespans[0] == pytest.approx(makespans[1], rel=0.01)
