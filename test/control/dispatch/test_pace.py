from dataclasses import replace

import pytest
from support.loops import Loop, goal
from support.yards import plain_site

from crane_twin.control.dispatch.planner.pace import Pace
from crane_twin.control.messages import CraneStatus
from crane_twin.control.settings import Settings
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.rail import SimulatedRail

SITE, PERIOD = plain_site(), Settings().period
IDLE = CraneStatus(0.0, 1, 1, 1, True, 0, 0.0, "", "", "")


class Shuttle:
    """The first crane, going 40 m to and fro, a period at a time."""

    def __init__(self):
        self.pace, self.status, self.remarks = Pace(SITE, Settings()), IDLE, []

    def tick(self, waiting=False, **changes):
        self.status = self.status._replace(stamp=self.status.stamp + PERIOD, **changes)
        self.pace.observe(0, self.status, waiting)

    def stops(self, count, share=1.0, extra=0.0, following=False, wait=0):
        for _ in range(count):
            start, loaded = self.status.gantry, self.status.loaded
            sign, top = (-1, share) if loaded else (1, 2 * share)
            total, end = 40 / top + top, start + sign * 40
            for step in range(1, round(total / PERIOD) + 1):
                speed = max(min(top, step * PERIOD, total - step * PERIOD), 0)
                x = self.status.gantry + sign * speed * PERIOD
                self.tick(gantry=x, gantry_velocity=sign * speed, target=x if following else end)
            for _ in range(wait):
                self.tick(waiting=True, gantry_velocity=0.0)
            self.tick(gantry=end, gantry_velocity=0.0, handling=True)
            self.tick(handling=False, loaded=not loaded)
            self.remarks += filter(None, [self.pace.stop_ended(0, 10.0, 10.0 + extra)])
        return self


@pytest.mark.parametrize("how", [{}, {"share": 0.5, "following": True}, {"wait": 100}])
def test_crane_that_is_ideal_or_only_held_up_is_not_remarked_on(how):
    shuttle = Shuttle().stops(20, **how)
    assert shuttle.remarks == []
    assert shuttle.pace.site is SITE


def test_filed_settling_time_is_not_missed_in_a_crane_that_never_runs_freely():
    site = replace(SITE, cranes=tuple(replace(crane, settling_time=6.0) for crane in SITE.cranes))
    pace = Pace(site, Settings())
    assert not any(pace.stop_ended(0, planned=16.0, real=10.0) for _ in range(20))
    remarks = [pace.stop_ended(0, planned=16.0, real=13.0) for _ in range(20)]
    assert any(remarks)
    assert pace.site.cranes[0].settling_time == 9


def test_one_long_stop_in_five_is_not_steady():
    shuttle = Shuttle()
    for _ in range(5):
        shuttle.stops(1, extra=300).stops(4)
    assert shuttle.remarks == []


def test_slow_crane_is_remarked_on_once_and_only_its_timing_is_corrected():
    shuttle = Shuttle().stops(20, share=0.8, extra=3)
    [remark] = shuttle.remarks
    assert remark.startswith("west is steadily off its site file: its runs and stops take 24%")
    west, east = shuttle.pace.site.cranes
    assert west.gantry == replace(east.gantry, speed_empty=1.6, speed_loaded=0.8)
    assert west.settling_time == pytest.approx(3, abs=0.3)
    filed = replace(west, gantry=east.gantry, settling_time=0.0)
    assert replace(shuttle.pace.site, cranes=(filed, east)) == SITE


def test_fast_crane_is_never_planned_beyond_its_limits():
    shuttle = Shuttle().stops(20, share=1.25)
    [remark] = shuttle.remarks
    assert "less time" in remark
    assert "allow for" not in remark
    assert shuttle.pace.site == SITE


def test_correction_ends_when_the_crane_is_mended():
    shuttle = Shuttle().stops(20, share=0.8).stops(20)
    assert shuttle.remarks[1:] == ["west keeps to its site file again"]
    assert shuttle.pace.site == SITE


def live(goals, share=1.0, lag=0.0):
    """Run goals to their end, on gantries with this share of their speed."""
    loop = Loop(*goals)
    gantry = replace(SITE.cranes[0].gantry, speed_empty=2 * share, speed_loaded=share)
    real = replace(loop.site, cranes=tuple(replace(c, gantry=gantry) for c in SITE.cranes))
    loop.rail = SimulatedRail(real, loop.settings, Disturbances(lag=lag))
    loop.bodies = [crane.body for crane in loop.rail.cranes]
    loop.finish()
    return loop


def test_running_block_says_nothing_of_ideal_cranes_that_give_way():
    loop = live([goal(str(n), 30 + 3 * n, 70 - 3 * n, ("west", "east")[n % 2]) for n in range(12)])
    assert len(loop.forecasts[0].plan.avoidances) >= 10
    assert not [line for line in loop.remarks if "site file" in line]


def test_running_block_corrects_its_predicted_finishes_for_a_slow_crane():
    loop = live([goal(str(n), 5 + n, 40 - n, "west") for n in range(10)], share=0.8, lag=0.4)
    [remark] = [line for line in loop.remarks if "site file" in line]
    assert remark.startswith("west is steadily off its site file")
    end = loop.status("9").predicted_finish
    first, *_ = loop.forecasts
    corrected = next(forecast for forecast in loop.forecasts if "pace" in forecast.cause)
    assert first.origin + first.plan.makespan < 0.85 * end
    assert corrected.origin < end / 2
    assert corrected.origin + corrected.plan.makespan == pytest.approx(end, rel=0.01)
