"""Digs against the loads in the way, and planning time against the tasks, with 2,000 loads.

.venv/bin/python bench/stacks.py
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import mean

from yard_cases import conclude

from crane_twin import Site, Task, load_site, predict, random_tasks, random_yard, verify
from crane_twin.model.inventory import Inventory
from crane_twin.planning.kernel import forms
from crane_twin.planning.yard.offline import moves_of
from crane_twin.resources import shipped

LOADS, TASKS, TIERS, SEEDS = 2_000, 1_000, 5, 3
SAMPLE = load_site(shipped("config") / "stacking_site.yaml")


def main() -> None:
    checks = []
    print("block     work   in the way  digs  excess  mean dig")
    for rows in 20, 14, 12, 11:
        for work, share_out in ("out", 1.0), ("mixed", 0.5):
            excess = _print_digs(_block(rows), work, share_out)
            if rows >= 12:
                text = f"{rows} rows, {work}: digs exceed the loads in the way by {excess:.1%}"
                checks.append((f"{text} (target: 20%)", excess <= 0.2))
    _print_digs(SAMPLE, "mixed", 0.5)  # No room, but for a sixth tier that the hoists just reach.

    forms.load(wait=True)  # Or only the longer lists would be timed by the compiled kernel.
    print("\nblock      tasks  moves  to moves  to plan")
    for name, site in ("83% full", _block(12)), ("100% full", SAMPLE):
        seconds = {}
        for count in TASKS // 2, TASKS, 2 * TASKS:
            inventory, tasks = _case(site, count, share_out=0.5, seed=0)
            moves = moves_of(site, tasks, inventory)
            breaking = _cpu_time(partial(moves_of, site, tasks, inventory))
            seconds[count] = _cpu_time(partial(predict, site, tasks, inventory=inventory))
            print(f"{name:10}{count:6,}{len(moves):7,}{breaking:8.2f} s{seconds[count]:7.2f} s")
        growth = seconds[2 * TASKS] / seconds[TASKS // 2]
        text = f"{name}: four times the tasks take {growth:.1f} times as long (target: 4.8)"
        checks.append((text, growth <= 4.8))
        faults = verify(site, tasks, predict(site, tasks, inventory=inventory), inventory=inventory)
        checks.append((f"{name}: {len(faults)} faults in the longest plan", not faults))
    conclude(*checks)


def _print_digs(site: Site, work: str, share_out: float) -> float:
    cases = [_case(site, TASKS, share_out, seed) for seed in range(SEEDS)]
    in_the_way = sum(_in_the_way(*case) for case in cases)
    moves = (move for inventory, tasks in cases for move in moves_of(site, tasks, inventory))
    lengths = [
        math.dist((move.origin.x, move.origin.y), (move.destination.x, move.destination.y))
        for move in moves
        if move.kind == "dig"
    ]
    assert site.slots
    full, excess = LOADS / site.slots.count / TIERS, len(lengths) / in_the_way - 1
    figures = f"{in_the_way / SEEDS:11.0f}{len(lengths) / SEEDS:6.0f}{excess:8.1%}"
    print(f"{full:4.0%} full {work:6}{figures}{mean(lengths):8.1f} m", flush=True)
    return excess


def _block(rows: int) -> Site:
    assert SAMPLE.slots
    return replace(SAMPLE, slots=replace(SAMPLE.slots, rows=rows, tiers=TIERS))


def _case(site: Site, count: int, share_out: float, seed: int) -> tuple[Inventory, list[Task]]:
    """Return a block stacked at random, and tasks that fetch loads or bring them in at random."""
    assert site.slots
    stacked = replace(site, slots=replace(site.slots, tiers=TIERS))
    yard = random_yard(stacked, LOADS / site.slots.count / TIERS, seed=seed)
    mix = 1 - share_out, share_out, 0
    return yard, random_tasks(site, count, seed=seed, mix=mix, inventory=yard)


def _in_the_way(inventory: Inventory, tasks: list[Task]) -> int:
    """Count the loads that stand on one which is wanted sooner. No plan has fewer digs."""
    wanted = {task.load: index for index, task in enumerate(tasks)}
    soonest: dict[int | None, float] = {}
    count = 0
    for load in sorted(inventory, key=lambda load: load.place.tier):
        own, below = wanted.get(load.id, math.inf), soonest.get(load.place.slot, math.inf)
        count += below < own
        soonest[load.place.slot] = min(own, below)
    return count


def _cpu_time(work: Callable[[], object]) -> float:
    def once() -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    return min(once() for _ in range(3))


if __name__ == "__main__":
    main()
