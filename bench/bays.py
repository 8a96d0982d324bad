"""Digs against the proven least, when one bay is emptied in a known order.

.venv/bin/python bench/bays.py

The least is for plans that move only loads above the next to leave. For cases/bays.json it was
found with Bo Jin's exact solver (jinboszu/rcrp-idbb), and for new bays by the search here.
"""

import json
import math
import random
from dataclasses import replace

from documented import Page
from workloads import CASES, SITES

from crane_twin import Task
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.task import WHEREVER
from crane_twin.planning.yard.offline import moves_of

Bay = list[list[int]]  # Each stack from the bottom up. Load 1 leaves first.

# Stacks, loads on each, and tiers.
SHAPES = (4, 3, 4), (5, 4, 5), (6, 3, 4), (6, 4, 5), (6, 4, 6), (8, 4, 5), (8, 4, 6), (10, 4, 6)
BAYS_A_SHAPE = 12


def main() -> None:
    known = json.loads((CASES / "bays.json").read_text())
    rng = random.Random(0)
    new = [(_bay(rng, *shape[:2]), shape[2]) for shape in SHAPES for _ in range(BAYS_A_SHAPE)]
    stored = [(case["stacks"], case["tiers"], case["least_digs"]) for case in known]
    solved = [(bay, tiers, least_digs(bay, tiers)) for bay, tiers in new]
    page = Page("yard.md")
    for solver, cases in ("Bo Jin's exact solver", stored), ("The script", solved):
        made, least = sum(digs(bay, tiers) for bay, tiers, _ in cases), sum(c[2] for c in cases)
        widths = [len(bay) for bay, _, _ in cases]
        page.check(
            f"| {len(cases)}, of {min(widths)} to {max(widths)} stacks | {solver} "
            f"| {least:,} | {made:,} | ~{made / least - 1:.1%} |",
            relative=0.005,
        )
    page.conclude()


def digs(bay: Bay, tiers: int) -> int:
    site = SITES["stacking"]
    assert site.slots
    slots = replace(site.slots, bays=1, rows=len(bay), tiers=tiers)
    site = replace(site, slots=slots)
    loads = [
        Load(str(load), slots.place(slot, tier))
        for slot, stack in enumerate(bay, 1)
        for tier, load in enumerate(stack, 1)
    ]
    names = map(str, range(1, len(loads) + 1))
    tasks = [Task(name, WHEREVER, site.places["Entrance"], load=name) for name in names]
    return len(moves_of(site, tasks, Inventory.of(site, loads))) - len(tasks)


def least_digs(bay: Bay, tiers: int) -> int:
    """Allow one more dig that buries a load at a time, until the bay can be emptied."""
    stacks = tuple(map(tuple, bay))
    in_the_way = sum(load > min(s[:at], default=math.inf) for s in bay for at, load in enumerate(s))
    burials, failed = 0, dict[object, int]()
    while not _empties(stacks, tiers, burials, failed):
        burials += 1
    return in_the_way + burials


def _empties(
    bay: tuple[tuple[int, ...], ...], tiers: int, burials: int, failed: dict[object, int]
) -> bool:
    stacks = sorted(bay, key=lambda stack: min(stack, default=math.inf))
    while stacks[0] and stacks[0][-1] == min(stacks[0]):
        stacks[0] = stacks[0][:-1]
        stacks.sort(key=lambda stack: min(stack, default=math.inf))
    source, *others = stacks
    if not source:
        return True
    if failed.get(tuple(stacks), -1) >= burials or _sure_burials(stacks) > burials:
        return False
    for index, stack in enumerate(others):
        left = burials - (source[-1] > min(stack, default=math.inf))
        if len(stack) < tiers and left >= 0:
            moved = (source[:-1], *others[:index], (*stack, source[-1]), *others[index + 1 :])
            if _empties(moved, tiers, left, failed):
                return True
    failed[tuple(stacks)] = burials
    return False


def _sure_burials(bay: list[tuple[int, ...]]) -> int:
    """Count the digs that must bury a load even if every dug load then vanished."""
    stacks, count = [list(stack) for stack in bay], 0
    while all(stacks):
        source = min(stacks, key=min)
        wanted, latest = min(source), max(min(stack) for stack in stacks if stack is not source)
        while (load := source.pop()) != wanted:
            count += load > latest
    return count


def _bay(rng: random.Random, stacks: int, height: int) -> Bay:
    loads = rng.sample(range(1, stacks * height + 1), stacks * height)
    return [loads[at::stacks] for at in range(stacks)]


if __name__ == "__main__":
    main()
