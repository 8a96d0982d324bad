"""Sites, task lists and logs for the tests of calibration."""

from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
from support.lagging_crane import Flaws, run

from crane_twin.calibration.log import Log, Signal
from crane_twin.files.site import load_site
from crane_twin.model.site import Place
from crane_twin.model.task import Task
from crane_twin.resources import shipped


@cache
def sample_site(name="stacking"):
    return load_site(shipped("config") / f"{name}_site.yaml")


def tasks_apart(site, seed, count=30):
    """Return tasks that keep each crane to its own end of the rail."""
    rng = Random(seed)
    homes = [crane.home.x for crane in site.cranes]
    room = (homes[1] - homes[0] - site.separation.distance) / 2 - 5

    def place(crane):
        x = homes[crane] + rng.uniform(0, room) * (-1 if crane else 1)
        return Place(f"x={x}", x, rng.uniform(0, 20), rng.randint(1, 3))

    return [Task(str(n), place(n % 2), place(n % 2), crane=n % 2) for n in range(count)]


@cache
def lagging_trace(name="stacking", seed=1, **flaws):
    """Return the columns of a trace of 30 tasks. Callers share it, and must not change it."""
    site = sample_site(name)
    return run(site, tasks_apart(site, seed), replace(Flaws(), **flaws))[1]


def log_of(columns, without=()):
    times = np.array(columns["time"], dtype=float)
    return Log(
        {
            name: Signal.of(times, np.array(values, dtype=float))
            for name, values in columns.items()
            if name != "time" and not name.endswith(without)
        }
    )
