"""Repeat a shift under disturbances, and tell how far its outcome varies."""

from __future__ import annotations

import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import Pool
from typing import Any

from crane_twin.model.service import Service, late_by, percentile
from crane_twin.model.task import Task
from crane_twin.monitoring.run_record import RunRecord
from crane_twin.monitoring.summary import service_figures, succeeded
from crane_twin.resources import cores
from crane_twin.simulation.shift import Shift, ShiftRun

# For several runs with no disturbance given, as those would all be the same.
USUAL_DISTURBANCES = "slow=0.1,handling=0.3"

_HEADINGS = "least", "median", "95%", "most"
_PERCENTS = 0, 50, 95, 100


@dataclass(frozen=True)
class Finishes:
    """When each task that was done in one run ended, by id."""

    times: dict[str, float]
    succeeded: bool

    @staticmethod
    def of(record: RunRecord) -> Finishes:
        return Finishes(record.finishes(), succeeded(record))


@contextmanager
def further_runs(shift: Shift, count: int) -> Iterator[Iterator[Finishes]]:
    """Start runs with the seeds that follow a shift's own, on every core, and yield their ends."""
    if not count:
        yield iter(())
        return
    first = shift.disturbances.seed + 1
    # Only the parent answers Ctrl-C, and it ends the pool.
    with Pool(min(count, cores()), signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield pool.imap(partial(run_with_seed, shift), range(first, first + count))


def run_figures(shift: Shift, runs: Sequence[Finishes]) -> list[dict[str, Any]]:
    """Return the main figures of each run, as plain data."""
    return [
        {
            "seed": seed,
            "succeeded": run.succeeded,
            **service_figures(Service.of(shift.script.tasks or (), run.times)),
            "makespan": max(run.times.values(), default=None),
            "finishes": run.times,
        }
        for seed, run in enumerate(runs, shift.disturbances.seed)
    ]


def spread_table(tasks: Sequence[Task], runs: Sequence[Finishes]) -> list[str]:
    """Return the spread of the shift's figures, and of each task's finish."""
    services = [service for run in runs if (service := Service.of(tasks, run.times))]
    figures: dict[str, Sequence[float]] = {
        "Makespan, s": [max(run.times.values()) for run in runs if run.times],
        "Mean turn time, s": [service.mean_turn for service in services],
        "Longest turn time, s": [service.longest_turn for service in services],
        "Late tasks": [service.late for service in services if service.with_due],
    }
    width = max(map(len, [*figures, *(f"  {task.id}" for task in tasks)]))

    def row(label: str, cells: Sequence[object]) -> str:
        return f"{label:<{width}}" + "".join(f"{cell:>10}" for cell in cells).rstrip()

    lines = [row(f"Over {len(runs)} runs", _HEADINGS)]
    lines += [row(label, _spread(values)) for label, values in figures.items() if values]
    lines += ["", row("Finish of each task", [*_HEADINGS, "late in", "undone in"])]
    for task in tasks:
        times = [run.times[task.id] for run in runs if task.id in run.times]
        late = sum(bool(late_by(task, time)) for time in times)
        lines.append(row(f"  {task.id}", [*_spread(times), late, len(runs) - len(times)]))
    return lines


def _spread(values: Sequence[float]) -> list[str]:
    ordered = sorted(values)
    return [f"{percentile(ordered, percent):.1f}" if values else "-" for percent in _PERCENTS]


def run_with_seed(shift: Shift, seed: int) -> Finishes:
    seeded = replace(shift, disturbances=replace(shift.disturbances, seed=seed))
    return Finishes.of(ShiftRun(seeded).play())
