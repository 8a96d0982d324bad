"""The files that are written at the end of a run."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from crane_twin.files.inventory import save_inventory
from crane_twin.files.results import save_results
from crane_twin.model.inventory import Inventory
from crane_twin.monitoring.outcome import Outcome
from crane_twin.monitoring.run_record import RunRecord
from crane_twin.monitoring.summary import summary


@dataclass(frozen=True)
class Outputs:
    """Each is a path, or empty if that file is not wanted."""

    results: str = ""
    inventory_out: str = ""
    plot: str = ""
    report: str = ""

    def conclude(self, record: RunRecord, yard: Inventory | None) -> Iterator[str]:
        """Write the files, and yield the summary and their names. `yard` is the last inventory.

        The files come first, as a reader of the lines may leave. One that cannot be written raises
        `InputError`, but only after the summary.
        """
        written: list[str] = []
        try:
            written.extend(self.write(record, yard))
        finally:
            yield from [*summary(record), *written]

    def write(self, record: RunRecord, yard: Inventory | None) -> Iterator[str]:
        """Write the files, and yield a line that names each."""
        if self.inventory_out and yard is not None:
            save_inventory(yard, self.inventory_out)
            yield f"Inventory: {Path(self.inventory_out).resolve()}"
        if self.results:
            save_results(Outcome(record).results(), self.results, clock=record.script.clock)
            yield f"Results: {Path(self.results).resolve()}"
        if self.plot and save_plot(record, self.plot):
            yield f"Plot: {Path(self.plot).resolve()}"
        if self.report and save_report(record, self.report):
            yield f"Report: {Path(self.report).resolve()}"


def save_plot(record: RunRecord, path: str) -> bool:
    """Draw what was executed. Tell if there was anything."""
    from crane_twin.views.chart import save_chart

    outcome = Outcome(record)
    if outcome.executed:
        save_chart(
            record.site,
            outcome.executed,
            path,
            moves=outcome.moves,
            clock=record.script.clock,
            restrictions=outcome.restrictions,
        )
    return outcome.executed is not None


def save_report(record: RunRecord, path: str) -> bool:
    """Show the prediction beside the run if it is of the same moves. Tell if there was either."""
    from crane_twin.views import report

    prediction = record.prediction
    outcome = Outcome(record, prediction.origin if prediction else None)
    if prediction and not prediction.moves <= {move.id for move in outcome.moves}:
        prediction, outcome = None, Outcome(record)
    if not (prediction or outcome.executed):
        return False
    clock = record.script.clock
    if clock and prediction:
        clock = replace(clock, zero=clock.at(prediction.origin - record.origin))
    report.save_report(
        record.site,
        outcome.moves,
        prediction.plan if prediction else None,
        path,
        outcome.executed,
        record.motion.least_gap if record.restrictions.gap_is_known else math.nan,
        inventory=record.script.inventory,
        clock=clock,
        restrictions=outcome.restrictions,
        unfinished=outcome.unfinished(),
        ended=outcome.ended,
    )
    return True
