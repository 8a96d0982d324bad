"""Run the three experiments: every model on every task list, on all cores."""

from __future__ import annotations

import signal
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from multiprocessing import Pool
from typing import NamedTuple

from crane_twin.files.site import load_site
from crane_twin.files.tasks import load_tasks
from crane_twin.model.generator import random_tasks
from crane_twin.model.moves import Move
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.predict import solve
from crane_twin.resources import cores, shipped
from crane_twin.study.estimate import Estimate, estimate
from crane_twin.study.lists import MIXES, GridSize, Mix, resize
from crane_twin.study.models import FULL_MODEL, MODELS, apply_model
from crane_twin.study.published import TABLE_6, TABLE_7
from crane_twin.study.replay import Replay, replay

# Experiment 2 uses the study's own layout, and experiment 3 varies it one way at a time.
BASE = GridSize(bays=40, rows=10)
BY_BAYS = {bays: BASE._replace(bays=bays) for bays in TABLE_6}
BY_ROWS = {rows: BASE._replace(rows=rows) for rows in TABLE_7}
LAYOUTS = tuple(dict.fromkeys([BASE, *BY_BAYS.values(), *BY_ROWS.values()]))


class Draw(NamedTuple):
    """Names one random list. With the seed it settles the list, whichever process draws it."""

    layout: GridSize
    mix: Mix
    number: int

    def tasks(self, site: Site, seed: int, bays: range | None = None) -> list[Task]:
        """As in Table 3, the first crane serves the entrance and the second the exit."""
        name = str((seed, *self.layout, *self.mix, self.number))
        return random_tasks(
            site, sum(self.mix), seed=name, mix=self.mix, bays=bays, name_cranes=True
        )


@dataclass(frozen=True)
class Outcome:
    """One list under each model. Only lists on the study's own layout are replayed."""

    makespans: Mapping[str, float]
    replays: Mapping[str, Replay]

    def deviation(self, model: str) -> float:
        """Return by how many per cent a model's makespan exceeds the full model's (Eq. 9)."""
        return 100 * (self.makespans[model] / self.makespans[FULL_MODEL] - 1)


@dataclass(frozen=True)
class Results:
    """The outcome of the study's own `tasks`, and that of each random list."""

    site: Site
    tasks: Sequence[Task]
    listed: Outcome
    drawn: Mapping[Draw, Outcome]

    def outcomes(self, layout: GridSize, mix: Mix | None = None) -> list[Outcome]:
        return [
            outcome
            for draw, outcome in self.drawn.items()
            if draw.layout == layout and mix in (None, draw.mix)
        ]

    def deviation(self, model: str, layout: GridSize, mix: Mix | None = None) -> Estimate:
        return estimate(outcome.deviation(model) for outcome in self.outcomes(layout, mix))


def run_study(
    seed: int,
    lists: int,
    progress: Callable[[int, int], None] | None = None,
    workers: int | None = None,
) -> Results:
    """Run `lists` lists of each mix in each layout. `progress` hears how many of all are done."""
    site = load_site()
    tasks = load_tasks(shipped("config") / "study_tasks.csv", site)
    draws = [
        Draw(layout=layout, mix=mix, number=number)
        for number in range(lists)
        for layout in LAYOUTS
        for mix in MIXES
    ]
    drawn = {}
    # Ctrl-C is left to this process, which ends the workers as it leaves the block.
    with Pool(workers or cores(), signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        outcomes = pool.imap(partial(_run_draw, site, seed), draws, chunksize=len(MIXES))
        for draw, outcome in zip(draws, outcomes, strict=True):
            drawn[draw] = outcome
            if progress:
                progress(len(drawn), len(draws))
    listed = run_list(site, tasks, replayed=True)
    return Results(site=site, tasks=tasks, listed=listed, drawn=dict(sorted(drawn.items())))


def run_list(site: Site, tasks: Sequence[Task], *, replayed: bool) -> Outcome:
    """Predict one list by the study's rule under each model."""
    moves = [Move.of(task) for task in tasks]
    plans = {model: solve(apply_model(site, model), moves, "study") for model in MODELS}
    return Outcome(
        makespans={model: plan.makespan for model, plan in plans.items()},
        replays={model: replay(site, plan) for model, plan in plans.items() if replayed},
    )


def _run_draw(site: Site, seed: int, draw: Draw) -> Outcome:
    resized = resize(site, draw.layout)
    return run_list(resized, draw.tasks(resized, seed), replayed=draw.layout == BASE)
