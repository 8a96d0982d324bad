"""Generate the inventory and the shifts of the `terminal` sample.

.venv/bin/python tools/terminal_sample.py
"""

import random
from dataclasses import replace
from itertools import count, cycle
from pathlib import Path

from crane_twin import Site, Task, load_site, save_tasks
from crane_twin.files.inventory import save_inventory
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.task import ANY_SLOT, WHEREVER, any_in

CONFIG = Path(__file__).parents[1] / "config"
FILL, SHIFT = 0.7, 7200
QUEUE, PACE = 7, 80.0  # In the rush: the tasks at the start, and the seconds between the others.
# Each kind of work: its tasks, and how many seconds ahead it is announced and then due.
WORK = {
    "discharge": (16, 120, 600),
    "load": (16, 900, 600),
    "receive": (12, 300, 900),
    "deliver": (18, 600, 900),
}
WEIGHTS = {"dry20": (4_000, 26_000), "dry40": (6_000, 30_000), "reefer": (18_000, 32_000)}


def main() -> None:
    site, rng = load_site(CONFIG / "terminal_site.yaml"), random.Random(0)
    inventory = _yard(site, rng)
    save_inventory(inventory, CONFIG / "terminal_inventory.csv")
    tasks = [task for kind in WORK for task in _work(site, rng, inventory, kind)]
    tasks.sort(key=lambda task: task.release)
    numbered = [replace(task, id=str(number)) for number, task in enumerate(tasks, 1)]
    save_tasks(numbered, site, CONFIG / "terminal_shift.csv")
    save_tasks(list(map(_hurried, numbered)), site, CONFIG / "terminal_rush.csv")


def _hurried(task: Task) -> Task:
    """Keep a few tasks waiting from the start, each for the crane at its own end."""
    arrival = max(int(task.id) - QUEUE, 0) * PACE
    crane = 0 if task.type in ("discharge", "load") else 1
    return replace(task, crane=crane, arrival=arrival, release=arrival, due=None, priority=1.0)


def _yard(site: Site, rng: random.Random) -> Inventory:
    """Give each 40 ft bay to one size, and fill its cells at random."""
    assert site.slots
    slots, cells = site.slots, []
    for bay in range(2, slots.bays, 4):
        kind = (
            "reefer" if bay in site.zones["racks"].bays else rng.choice(["dry20", "dry40", "dry40"])
        )
        for own in (bay - 1, bay + 1) if kind == "dry20" else (bay,):
            for row in range(1, slots.rows + 1):
                cells += [((own - 1) * slots.rows + row, kind)] * (3 if kind == "reefer" else 5)
    inventory, numbers = Inventory(), count(1)
    for slot, kind in sorted(rng.sample(cells, round(FILL * len(cells)))):
        load = Load(f"C{next(numbers):04}", slots.place(slot), _weight(rng, kind), kind)
        inventory = inventory.with_load(site, load)
    return inventory


def _work(site: Site, rng: random.Random, inventory: Inventory, kind: str) -> list[Task]:
    """Vessels are worked at a steady pace, and trucks come at random."""
    tasks, (number, notice, allowed) = [], WORK[kind]
    at_quay = kind in ("discharge", "load")
    side = "quay" if at_quay else "trucks"
    lanes = cycle(site.zones[side].places[:2])
    near = [load for load in inventory if (load.place.x < 140) == at_quay]
    times = sorted(
        SHIFT * ((n + rng.random()) / number if at_quay else rng.random()) for n in range(number)
    )
    for index, (time, load) in enumerate(zip(times, rng.sample(near, number), strict=True)):
        task = Task("", WHEREVER, any_in(side), load=load.id)
        if kind in ("discharge", "receive"):
            zone = any_in("imports" if at_quay else "exports")
            task = Task(
                "",
                next(lanes),
                ANY_SLOT if load.load_type == "reefer" else zone,
                load=f"{kind[0].upper()}{index + 1:04}",
                weight=_weight(rng, load.load_type),
                load_type=load.load_type,
            )
        release = float(round(time))
        tasks.append(
            replace(
                task,
                type=kind,
                arrival=max(release - notice, 0.0),
                release=release,
                due=release + allowed,
                priority=2.0 if at_quay else 1.0,
            )
        )
    return tasks


def _weight(rng: random.Random, kind: str) -> float:
    return float(rng.randrange(*WEIGHTS[kind], 100))


if __name__ == "__main__":
    main()
