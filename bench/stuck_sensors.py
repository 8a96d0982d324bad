"""Stick each axis's position at many moments of a move on the stacking site, just after a report.

Prints for how long the axis is then driven blind, and the furthest that it passes its target.
"""

import math
from itertools import count

from documented import Page

from crane_twin import load_site
from crane_twin.control.messages import TaskGoal
from crane_twin.control.safety.motion_watch import blind_overrun
from crane_twin.control.settings import Settings
from crane_twin.resources import shipped
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.crane import SensorFault

SITE = load_site(shipped("config") / "stacking_site.yaml")
TARGETS = {"gantry": 75.0, "trolley": 0.0, "hoist": SITE.tier_height}
ENDS = 0.05, 0.05, 0.5  # m from each target at which the moments end
EVERY = 2  # periods


def stick(axis: int, target: float, live: bool, periods: int) -> tuple[float, float] | None:
    """Return the time and the overrun, or None if the move is over after so many periods."""
    loop = ClosedLoop(SITE)
    loop.dispatcher.desk.submit(0.0, TaskGoal("a", "x=75 y=0", "x=20 y=0", "1"))
    crane = loop.rail.cranes[0]
    body, start = crane.body, crane.body.positions[axis]
    while not body.velocities[axis]:
        loop.step()
    for _ in range(periods):
        loop.step()
    if abs(body.positions[axis] - target) <= ENDS[axis]:
        return None
    # The next report is still true, since it reads the same position and is given its velocity.
    crane.wear.sensors[axis] = SensorFault(body.positions[axis])
    began = loop.now
    loop.step()
    crane.wear.sensors[axis] = SensorFault(crane.state().positions[axis], None if live else 0.0)
    while loop.controllers[0].drive(loop.now).targets:
        loop.step()
    driven = loop.now - began - loop.settings.period
    while body.velocities[axis]:
        loop.step()
    return driven, (body.positions[axis] - target) * math.copysign(1, target - start)


def sweep(axis: int, target: float, live: bool) -> tuple[str, float]:
    """Return the range of the times, and the furthest overrun."""
    outcomes = []
    for periods in count(0, EVERY):
        if (outcome := stick(axis, target, live, periods)) is None:
            break
        outcomes.append(outcome)
    times, overruns = zip(*outcomes, strict=True)
    ends = dict.fromkeys(f"{time:.1f}" for time in (min(times), max(times)))
    return f"{' to '.join(ends)} s", max(overruns)


def main() -> None:
    page = Page("safety.md")
    page.check(f"{blind_overrun(SITE, Settings()):.1f} m on the stacking site")
    for axis, (name, target) in enumerate(TARGETS.items()):
        speed = SITE.cranes[0].axes[name].speed_empty
        (times, past), (live_times, live_past) = (sweep(axis, target, on) for on in (False, True))
        page.check(
            f"| {name.capitalize()} | {speed:g} m/s | {times} | {past:.1f} m "
            f"| {live_times}, {live_past:.1f} m |",
            absolute=0.1,
        )
    page.conclude()


if __name__ == "__main__":
    main()
