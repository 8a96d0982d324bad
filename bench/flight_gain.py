"""What flight saves, and what it costs to plan, on gate moves and digs.

.venv/bin/python bench/flight_gain.py
"""

from dataclasses import replace
from functools import partial
from statistics import mean

from yard_cases import CASES, best_time, conclude

from crane_twin import Site, Task, load_site, predict, random_tasks, random_yard, verify
from crane_twin.model.inventory import Inventory

FLYING = load_site(CASES / "flight_site.yaml")
AT_THE_TOP = replace(FLYING, clearance=None)
TASKS, SEEDS = 60, 10
TARGETS = {0.2: 0.0, 0.4: 0.22, 0.7: 0.15}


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
    checks = []
    print("full  saved: mean  least  planning time")
    for fill, target in TARGETS.items():
        gains, costs, faults = [], [], 0
        for seed in range(SEEDS):
            tasks, yard = case(FLYING, fill, seed)
            runs = [partial(predict, site, tasks, inventory=yard) for site in (FLYING, AT_THE_TOP)]
            flown, plain = (run() for run in runs)
            faults += len(verify(FLYING, tasks, flown, inventory=yard))
            gains.append(1 - flown.makespan / plain.makespan)
            costs.append(best_time(runs[0], 2) / best_time(runs[1], 2))
        print(f"{fill:4.0%}{mean(gains):13.1%}{min(gains):7.1%}{mean(costs):14.2f}x", flush=True)
        label = f"{fill:.0%} full:"
        if target:
            text = f"{label} {mean(gains):.1%} shorter (target: {target:.0%})"
            checks.append((text, mean(gains) >= target))
        checks.append(
            (f"{label} {mean(costs):.2f} times the planning (target: 2)", mean(costs) <= 2)
        )
        checks.append((f"{label} {faults} faults", not faults))
    conclude(*checks)


if __name__ == "__main__":
    main()
