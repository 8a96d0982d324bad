"""Cranes with lagging drives, stepped through time. This shares no code with the product."""

import csv
import math
from dataclasses import dataclass
from random import Random

STEP = 0.05


@dataclass(frozen=True)
class Flaws:
    """How the cranes differ from their site file, and how they are logged."""

    speed: float = 0.8
    acceleration: float = 0.85
    lag: float = 0.5  # s; the time constant of the speed loop
    sway: float = 1.5  # s that the crane waits over its place
    handling: float = 1.0
    noise: float = 0.003  # m
    period: float = 0.2  # s between rows


class Drive:
    """A position loop that asks for a speed, and a speed loop that follows it late."""

    def __init__(self, position, limits, flaws):
        self.x = self.target = position
        self.v, self.limits, self.flaws = 0.0, limits, flaws

    @property
    def there(self):
        return abs(self.target - self.x) < 0.02 and abs(self.v) < 0.02

    def step(self, loaded):
        limits, flaws = self.limits, self.flaws
        if self.there:
            self.v = 0.0
            return
        top = flaws.speed * (limits.speed_loaded if loaded else limits.speed_empty)
        rate, error = flaws.acceleration * limits.acceleration, self.target - self.x
        margin = 2 * rate * (flaws.lag + STEP)
        wanted = min(top, math.sqrt(margin**2 + 2 * rate * abs(error)) - margin)
        push = (math.copysign(wanted, error) - self.v) / max(flaws.lag, STEP)
        self.v += max(-rate, min(rate, push)) * STEP
        self.x += self.v * STEP


class LaggingCrane:
    """Does its own tasks in order, with no regard for the other crane."""

    def __init__(self, site, crane, tasks, flaws):
        self.site, self.flaws, self.loaded, self.done = site, flaws, False, False
        crane = site.cranes[crane]
        self.drives = [Drive(crane.home.x, crane.gantry, flaws)]
        self.drives.append(Drive(crane.home.y, crane.trolley, flaws))
        if crane.hoist:
            self.drives.append(Drive(crane.hoist.travel_height, crane.hoist, flaws))
        self.work = self.script(tasks)

    def script(self, tasks):
        gantry, trolley, *hoist = self.drives
        raised = {drive: drive.x for drive in hoist}
        for place in (place for task in tasks for place in (task.origin, task.destination)):
            yield from self.go({gantry: place.x, trolley: place.y})
            yield from self.wait(self.flaws.sway)
            yield from self.go(dict.fromkeys(hoist, place.tier * self.site.tier_height))
            yield from self.wait(self.flaws.handling * self.site.handling_time)
            self.loaded = not self.loaded
            yield from self.go(raised)
        self.done = True

    def go(self, targets):
        for drive, target in targets.items():
            drive.target = target
        while not all(drive.there for drive in targets):
            for drive in targets:
                drive.step(self.loaded)
            yield

    def wait(self, seconds):
        yield from range(round(seconds / STEP))


def run(site, tasks, flaws=Flaws()):
    """Return the makespan of tasks that keep the cranes apart, and a trace's columns by name."""
    cranes = [LaggingCrane(site, c, [t for t in tasks if t.crane == c], flaws) for c in (0, 1)]
    rng, rows, steps, makespan = Random(0), [], 0, math.inf
    while steps * STEP < makespan + 5:
        if steps % round(flaws.period / STEP) == 0:
            rows.append([steps * STEP])
            for crane in cranes:
                rows[-1] += [round(rng.gauss(drive.x, flaws.noise), 3) for drive in crane.drives]
                rows[-1].append(int(crane.loaded))
        for crane in cranes:
            next(crane.work, None)
        if all(crane.done for crane in cranes):
            makespan = min(makespan, steps * STEP)
        steps += 1
    names = ["time"]
    for crane in site.cranes:
        axes = ["gantry", "trolley", *["hoist"] * bool(crane.hoist), "loaded"]
        names += [f"{crane.name}_{axis}" for axis in axes]
    return makespan, dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def write_columns(path, columns, **dialect):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows([columns, *zip(*columns.values(), strict=True)])
    return path
