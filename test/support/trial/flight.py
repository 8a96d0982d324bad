"""Flight in a trial: what is drawn, and a judge of its own that follows the true spreaders."""

import math
from dataclasses import replace

from crane_twin.control.messages import DriveMode
from crane_twin.model.airspace import Box, Clearance, Obstacle
from crane_twin.model.inventory import Load
from crane_twin.model.site import Hoist, LoadType, Size

_SLACK = 0.1  # m that a drive's miss, a sensor's noise and the judge's own samples may take
_OVER = 0.1  # m from a stack's centre, within which a spreader goes down to it
_SAMPLES = 8  # in each period


def with_flight(rng, site):
    """Return the short site with slow hoists, and with fences between its slots."""

    def crane(limits):
        speed = rng.uniform(0.6, 1.5)
        hoist = Hoist(speed, speed * rng.uniform(0.5, 1), 1.5, travel_height=2.6)
        return replace(limits, hoist=hoist if rng.random() < 0.9 else None, trolley_range=(-2, 4.2))

    def fence(x, y):
        return Obstacle(f"fence {x} {y}", Box(*x, *y), rng.choice([1.0, 2.2, math.inf]))

    across = [(-3, 0.3), (-3, 1.3), (0.7, 5), (0.7, 1.3)]
    fences = [
        fence((x - 0.1, x + 0.1), rng.choice(across))
        for x in rng.sample([4.5, 7.5, 16.5, 19.5], rng.choice([0, 1, 1, 2]))
    ]
    if rng.random() < 0.3:  # The way to the handover place leads round either end of this,
        fences.append(fence((10.4, 13.0), (2.47, 2.53)))
        if rng.random() < 0.5:  # or only round the far one.
            fences.append(fence((10.4, 10.6), (2.5, 5)))
    return replace(
        site,
        cranes=tuple(map(crane, site.cranes)),
        load_types={"box": LoadType("box", Size(2.0, 0.6, 0.5))},
        clearance=Clearance(0.25, 0.15) if rng.random() < 0.85 else None,
        obstacles=tuple(fences),
    )


def over_the_stacks(site):
    """Return the stacking site with flight."""
    box = LoadType("box", Size(6.06, 2.44, site.tier_height))
    return replace(site, load_types={"box": box}, clearance=Clearance(0.5, 0.2))


def bystanders(rng, site, loads, destinations):
    """Return stacks that no task is about, on half of the slots that no task needs."""
    needed = {place.slot for place in (*destinations, *(load.place for load in loads)) if place}
    free = [slot for slot in range(1, site.slots.count + 1) if slot not in needed]
    return [
        Load(f"B{slot}.{tier}", site.slots.place(slot, tier))
        for slot in rng.sample(free, len(free) // 2)
        for tier in range(1, rng.randint(1, 3) + 1)
    ]


class FlightJudge:
    """Whatever is moved by hand is its operator's business."""

    def __init__(self, loop, ground, complain):
        self._loop, self._ground, self._complain = loop, ground, complain
        self._was = [self._state(crane) for crane in loop.rail.cranes]

    def watch(self, blind=False):
        for index, crane in enumerate(self._loop.rail.cranes):
            was, now = self._was[index], self._state(crane)
            self._was[index] = now
            excused = blind or DriveMode.MANUAL in (was[3], now[3])
            if was[0][:2] != now[0][:2] and not excused:
                self._check(index, was, now)

    @staticmethod
    def _state(crane):
        body = crane.body
        return list(body.positions), list(body.velocities), body.loaded, crane.mode

    def _check(self, crane, was, now):
        site, period = self._loop.site, self._loop.settings.period
        above, beside = (site.clearance.above, site.clearance.beside) if site.clearance else (0, 0)
        length, width, height = self._ground.size_on(crane)
        things = [(one.name, *one.box, one.height, None) for one in site.obstacles]
        stacks = self._ground.stacks() if site.cranes[crane].hoist and site.clearance else ()
        for (x, y), (long, wide, high) in stacks:
            if abs(x - now[0][0]) < (length + long) / 2 + 1 + abs(now[0][0] - was[0][0]):
                extent = x - long / 2, x + long / 2, y - wide / 2, y + wide / 2
                things.append((f"the stack at {x:g}, {y:g}", *extent, high, (x, y)))
        for sample in range(1, _SAMPLES + 1):
            axes = zip(was[0], was[1], now[0], now[1], strict=True)
            x, y, *z = (_between(*axis, period, sample / _SAMPLES) for axis in axes)
            underside = z[0] - height * (was[2] and now[2]) if z else -math.inf
            for name, left, right, near, far, top, centre in things:
                gap = max(max(left - x, x - right) - length / 2, max(near - y, y - far) - width / 2)
                too_near = gap < max(beside - _SLACK, 0) and underside < top + max(
                    above - _SLACK, 0
                )
                if too_near and not (centre and math.dist(centre, (x, y)) <= _OVER):
                    where = f"{x:.2f}, {y:.2f}, {underside:.2f} m up"
                    self._complain(f"touch: crane {crane} at {where}, and {name}")
                    return


def _between(start, speed, end, end_speed, period, share):
    """Return a position on the cubic through two states."""
    rest = 1 - share
    return rest * rest * ((1 + 2 * share) * start + share * period * speed) + share * share * (
        (1 + 2 * rest) * end - rest * period * end_speed
    )
