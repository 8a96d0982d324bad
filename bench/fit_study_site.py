"""Fit the six unpublished numbers of config/study_site.yaml to the eight makespans of Table 4.

    .venv/bin/python bench/fit_study_site.py

Needs SciPy. A makespan jumps wherever the right of way changes hands, so the search is
differential evolution, over round numbers only. The fit with the least error wins; the others are
printed to show how loosely Table 4 pins the site down.
"""

import math
from dataclasses import replace
from multiprocessing import Pool

from documented import Page
from scipy.optimize import differential_evolution

from crane_twin.files.site import load_site
from crane_twin.files.tasks import load_tasks
from crane_twin.model.moves import Move
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Separation
from crane_twin.planning.predict import solve
from crane_twin.resources import shipped
from crane_twin.study.models import MODELS, apply_model
from crane_twin.study.published import TABLE_4

SEEDS = range(6)

# Least, greatest and step. A pitch lies between a container's width and its length.
UNKNOWNS = {
    "bay_pitch": (2.5, 13.0, 0.1),
    "row_pitch": (2.5, 13.0, 0.1),
    "gate_gap": (3.0, 30.0, 1.0),  # From either gate to the nearest bay.
    "gate_share": (0.0, 1.0, 0.05),  # Of the way from the first row to the last.
    "handling_time": (10.0, 90.0, 1.0),
    "distance": (5.0, 30.0, 1.0),
}

# Only what the study publishes is taken from these: the limits, the grid's size and the tasks.
SITE = load_site()
TASKS = load_tasks(shipped("config") / "study_tasks.csv", SITE)


def site_with(bay_pitch, row_pitch, gate_gap, gate_share, handling_time, distance):
    slots = replace(SITE.slots, bay_pitch=bay_pitch, row_pitch=row_pitch, origin=(gate_gap, 0.0))
    last = slots.place(slots.count)
    length, y = round(last.x + gate_gap, 1), round(gate_share * last.y, 1)
    gates = Place("Entrance", 0.0, y), Place("Exit", length, y)
    return replace(
        SITE,
        runway=(-distance, length + distance),
        separation=Separation(distance),
        handling_time=handling_time,
        slots=slots,
        places={gate.name: gate for gate in gates},
        cranes=tuple(replace(c, home=gate) for c, gate in zip(SITE.cranes, gates, strict=True)),
    )


def errors(numbers):
    """Return each model's error against Table 4, in per cent."""
    site = site_with(**numbers)
    tasks = [
        replace(t, origin=locate(site, t.origin.name), destination=locate(site, t.destination.name))
        for t in TASKS
    ]
    return [
        100
        * (
            solve(apply_model(site, model), list(map(Move.of, tasks)), "study").makespan
            / TABLE_4[model]
            - 1
        )
        for model in MODELS
    ]


def rms_error(numbers):
    return math.hypot(*errors(numbers)) / math.sqrt(len(MODELS))


def from_steps(counts):
    return {
        name: round(float(count) * step, 2)
        for (name, (_, _, step)), count in zip(UNKNOWNS.items(), counts, strict=True)
    }


def fit(seed):
    result = differential_evolution(
        lambda counts: rms_error(from_steps(counts)),
        [(round(low / step), round(high / step)) for low, high, step in UNKNOWNS.values()],
        integrality=[True] * len(UNKNOWNS),
        popsize=12,
        maxiter=80,
        polish=False,
        seed=seed,
    )
    return from_steps(result.x)


def main():
    with Pool() as pool:
        fits = sorted(pool.map(fit, SEEDS), key=rms_error)
    print(*UNKNOWNS, "| rms error, % |", *MODELS)
    for numbers in fits:
        by_model = (f"{error:+.1f}" for error in errors(numbers))
        print(*numbers.values(), f"| {rms_error(numbers):.2f} |", *by_model)
    site = site_with(**fits[0])
    print("\nThe best, for config/study_site.yaml:")
    print(f"runway: {list(site.runway)}", site.separation, sep="\n")
    print(f"handling_time: {site.handling_time}", site.slots, *site.places.values(), sep="\n")
    page = Page("study.md")
    row = " | ".join(f"{error:+.1f}" for error in errors(fits[0]))
    page.check(f"| Error, % | {row} |", absolute=0.5)
    page.conclude()


if __name__ == "__main__":
    main()
