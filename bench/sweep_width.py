"""What `optimal` loses by being a beam: its makespans beside those of one ten times as wide.

.venv/bin/python bench/sweep_width.py
"""

import random
from dataclasses import replace
from statistics import fmean

from yard_cases import SITES, conclude, random_list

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
            print(f"{name:9}{kind:20}{_summary(losses)}", flush=True)
            everything += losses
    met = max(everything) <= 0.015 and fmean(everything) <= 0.007
    conclude((f"{_summary(everything)} (targets: 1.5%, 0.7%)", met))


def _summary(losses: list[float]) -> str:
    longer = sum(loss > 1e-9 for loss in losses)
    return (
        f"longer in {longer} of {len(losses)} lists, "
        f"by {max(losses):.2%} at most and {fmean(losses):.3%} on average"
    )


if __name__ == "__main__":
    main()
