"""What `optimal` loses by being a beam: its makespans beside those of one ten times as wide.

.venv/bin/python bench/sweep_width.py
"""

import random
from dataclasses import replace

from documented import Page
from workloads import SITES, random_list

from crane_twin.model.moves import Move
from crane_twin.planning.kernel.sweep import WIDTH
from crane_twin.planning.predict import swept
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.compiled import compile_now

LISTS, TASKS = 30, 40


def main() -> None:
    compile_now()
    rng, everything = random.Random(0), []
    for name, plain in SITES.items():
        braking = replace(plain, separation=replace(plain.separation, braking=True, time_margin=1))
        for kind in "plain", "releases and after", "braking and margin", "cranes at random":
            site, losses = braking if kind == "braking and margin" else plain, []
            for _ in range(LISTS):
                constrained = kind == "releases and after"
                tasks = random_list(site, TASKS, rng.getrandbits(32), constrained=constrained)
                if kind == "cranes at random":
                    tasks = [replace(task, crane=rng.randrange(2)) for task in tasks]
                routes = Routes(site, list(map(Move.of, tasks)))
                usual, wide = (
                    swept(routes, routes.problem(), w).makespan for w in (WIDTH, 10 * WIDTH)
                )
                losses.append(usual / wide - 1)
            print(f"{name}, {kind}: longer by {max(losses):.2%} at most", flush=True)
            everything += losses
    page = Page("performance.md")
    longer = sum(loss > 1e-9 for loss in everything)
    page.check(f"finds a shorter plan for {longer} of {len(everything)} lists", absolute=3)
    page.check(f"lists, by at most {max(everything):.2%}", absolute=0.1)
    page.conclude()


if __name__ == "__main__":
    main()
