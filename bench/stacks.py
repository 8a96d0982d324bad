"""Digs against the loads in the way, and planning time against the tasks, with 2,000 loads.

.venv/bin/python bench/stacks.py
"""

import math
from dataclasses import replace
from functools import partial
from statistics import mean

from documented import Page
from workloads import best_time

from crane_twin import Site, Task, load_site, predict, random_tasks, random_yard, verify
from crane_twin.model.inventory import Inventory
from crane_twin.planning.kernel import forms
from crane_twin.planning.yard.offline import moves_of
from crane_twin.resources import shipped

LOADS, TASKS, TIERS, SEEDS = 2_000, 1_000, 5, 3
SAMPLE = load_site(shipped("config") / "stacking_site.yaml")


def main() -> None:
    page = Page("yard.md")
    print("| Yard | Tasks | Loads in the way | Digs | Mean length of a dig |")
    # The sample has no room, but for a sixth tier that the hoists just reach.
    for site, share_out in (
        (_block(20), 1.0),
        (_block(12), 1.0),
        (_block(12), 0.5),
        (_block(11), 0.5),
        (SAMPLE, 0.5),
    ):
        work = "All out" if share_out == 1 else "Half in, half out"
        page.check(f"| {_fill(site):.0%} full | {work} {_digs(site, share_out)}", absolute=2)

    forms.load(wait=True)  # Or only the longer lists would be timed by the compiled kernel.
    print("| Yard | 500 tasks | 1,000 | 2,000 | From 500 to 2,000 |")
    for site in _block(12), SAMPLE:
        seconds = []
        for count in TASKS // 2, TASKS, 2 * TASKS:
            inventory, tasks = _case(site, count, share_out=0.5, seed=0)
            seconds.append(best_time(partial(predict, site, tasks, inventory=inventory), 3))
        plan = predict(site, tasks, inventory=inventory)
        assert not verify(site, tasks, plan, inventory=inventory)
        times = " | ".join(f"~{each:.1f} s" for each in seconds)
        growth = seconds[-1] / seconds[0]
        page.check(f"| {_fill(site):.0%} full | {times} | {growth:.1f} times |", absolute=1.5)
    page.conclude()


def _digs(site: Site, share_out: float) -> str:
    cases = [_case(site, TASKS, share_out, seed) for seed in range(SEEDS)]
    in_the_way = sum(_in_the_way(*case) for case in cases)
    moves = (move for inventory, tasks in cases for move in moves_of(site, tasks, inventory))
    lengths = [
        math.dist((move.origin.x, move.origin.y), (move.destination.x, move.destination.y))
        for move in moves
        if move.kind == "dig"
    ]
    return f"| {in_the_way / SEEDS:.0f} | {len(lengths) / SEEDS:.0f} | {mean(lengths):.0f} m |"


def _fill(site: Site) -> float:
    assert site.slots
    return LOADS / site.slots.count / TIERS


def _block(rows: int) -> Site:
    assert SAMPLE.slots
    return replace(SAMPLE, slots=replace(SAMPLE.slots, rows=rows, tiers=TIERS))


def _case(site: Site, count: int, share_out: float, seed: int) -> tuple[Inventory, list[Task]]:
    """Return a block stacked at random, and tasks that fetch loads or bring them in at random."""
    assert site.slots
    stacked = replace(site, slots=replace(site.slots, tiers=TIERS))
    yard = random_yard(stacked, _fill(site), seed=seed)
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


if __name__ == "__main__":
    main()
