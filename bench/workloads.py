"""What the offline benchmarks share: their sites, their task lists and their clock."""

from __future__ import annotations

import csv
import random
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from crane_twin import Site, Task, load_site, load_tasks, random_tasks

CASES = Path(__file__).parent / "cases"
SITE_FILES = {"study": CASES / "rounded_study_site.yaml", "stacking": CASES / "stacking_site.yaml"}
SITES = {name: load_site(path) for name, path in SITE_FILES.items()}


class Reference(NamedTuple):
    """A task list with reference makespans, which come from outside this package."""

    name: str
    site: Site
    tasks: list[Task]
    best_rescheduled: float


def references() -> list[Reference]:
    with (CASES / "references.csv").open(newline="") as file:
        return [
            Reference(
                Path(row["tasks"]).stem,
                site,
                load_tasks(CASES / row["tasks"], site),
                float(row["best_rescheduled"]),
            )
            for row in csv.DictReader(file)
            for site in [load_site(CASES / row["site"])]
        ]


def random_list(site: Site, count: int, seed: int, *, constrained: bool = False) -> list[Task]:
    """Return `random_tasks` that name their cranes.

    With `constrained`, one task in five has a release, and one in five follows a recent one.
    """
    rng, tasks = random.Random(seed), random_tasks(site, count, seed=seed, name_cranes=True)
    for number in range(count if constrained else 0):
        if rng.random() < 0.2:
            release = rng.uniform(0, 4 * site.handling_time * number)
            tasks[number] = replace(tasks[number], release=release)
        if number and rng.random() < 0.2:
            earlier = rng.choice(tasks[max(number - 6, 0) : number])
            tasks[number] = replace(tasks[number], after=(earlier.id,))
    return tasks


def best_time(function: Callable[[], object], repeats: int) -> float:
    """Return the shortest CPU time of several calls, in seconds."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        function()
        times.append(time.process_time() - began)
    return min(times)
