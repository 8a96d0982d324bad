"""What flight saves, and what it costs to plan, on gate moves and digs.

.venv/bin/python bench/flight_gain.py
"""

from dataclasses import replace
from functools import partial
from statistics import mean

from documented import Page
from workloads import CASES, best_time

from crane_twin import Site, Task, load_site, predict, random_tasks, random_yard, verify
from crane_twin.model.inventory import Inventory

FLYING = load_site(CASES / "flight_site.yaml")
AT_THE_TOP = replace(FLYING, clearance=None)
TASKS, SEEDS = 60, 10


def case(site: Site, fill: float, seed: int, count: int = TASKS) -> tuple[list[Task], Inventory]:
    """Return a yard, and loads in and out through both gates."""
    yard = random_yard(site, fill, seed=seed)
    tasks = random_tasks(site, count, seed=seed, mix=(1, 1, 0), inventory=yard)
    gates = list(site.places.values())
    for number, task in enumerate(tasks):
        end = "origin" if task.type == "in" else "destination"
        tasks[number] = replace(task, **{end: gates[number % 2]})
    return tasks, yard


def main() -> None:
    page = Page("flight.md")
    print("| Yard | Makespan saved, mean | Least | CPU time of `predict` |")
    for fill in 0.2, 0.4, 0.7:
        gains, costs = [], []
        for seed in range(SEEDS):
            tasks, yard = case(FLYING, fill, seed)
            runs = [partial(predict, site, tasks, inventory=yard) for site in (FLYING, AT_THE_TOP)]
            flown, plain = (run() for run in runs)
            assert not verify(FLYING, tasks, flown, inventory=yard)
            gains.append(1 - flown.makespan / plain.makespan)
            costs.append(best_time(runs[0], 2) / best_time(runs[1], 2))
        page.check(
            f"| {fill:.0%} full | {mean(gains):.0%} | {min(gains):.0%} | {mean(costs):.1f} times |",
            relative=0.1,
            absolute=0.5,
        )
    page.conclude()


if __name__ == "__main__":
    main()
