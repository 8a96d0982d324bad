from dataclasses import replace

import pytest
from support.yards import plain_site, task

from crane_twin.model.activity import time_by_activity, timeline
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.planning.predict import predict


def test_time_is_split_between_travel_and_stops():
    plan = predict(plain_site(), [task(1, 20, 30, 0)])
    spent = {activity: time for activity, time in time_by_activity(plan, 0).items() if time}
    assert spent == pytest.approx({"empty travel": 12, "pick": 10, "loaded travel": 11, "drop": 10})


def test_idle_crane_in_the_way_retreats_and_then_idles():
    plan = predict(plain_site(), [task(1, 0, 100, 0)])
    assert [span.activity for span in timeline(plan, 1)] == ["retreat", "idle"]
    assert sum(time_by_activity(plan, 1).values()) == pytest.approx(plan.makespan)


def test_crane_that_is_first_seen_late_has_idled_until_then():
    plan = predict(plain_site(), [task(1, 20, 30, 0)])
    seen = Trajectory((Knot(0.2, 100.0),))
    late = replace(plan.cranes[1], gantry=seen, trolley=seen)
    spans = timeline(replace(plan, cranes=(plan.cranes[0], late)), 1)
    assert spans == [("idle", 0.0, plan.makespan, "")]
