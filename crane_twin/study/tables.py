"""Our results beside the published ones: as tables for a terminal or a file, and in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from crane_twin.study.estimate import estimate
from crane_twin.study.experiments import BASE, BY_BAYS, BY_ROWS, Results
from crane_twin.study.lists import MIXES, GridSize
from crane_twin.study.models import FULL_MODEL, MODELS
from crane_twin.study.published import TABLE_4, TABLE_5, TABLE_6, TABLE_7

Row = Mapping[str, str | float]

SIMPLER_MODELS = tuple(model for model in MODELS if model != FULL_MODEL)

# What counts as agreement: per cent of a makespan, and points of mean deviation.
CLOSE_FIT, CLOSE_DEVIATION = 3, 5

_NEGLECTED = {
    "NDM": "all three details",
    "CCA+CVC": "the trolley alone",
    "CTM+CCA": "the load's effect on speed alone",
    "CTM+CVC": "acceleration alone",
}


@dataclass(frozen=True)
class Table:
    """Rows that share their column names. `name` is the stem of the table's file."""

    name: str
    rows: Sequence[Row]
    title: str = ""

    def __str__(self) -> str:
        columns = [[name, *(_text(row[name]) for row in self.rows)] for name in self.rows[0]]
        padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
        return "\n".join([self.title, *("  ".join(line) for line in zip(*padded, strict=True))])


def comparisons(results: Results) -> list[Table]:
    """Return the study's four tables, and the replay."""
    deviations = "mean deviation from CDM in % (independent of the fit)"
    return [
        Table("table4", _table_4(results), "Table 4: the 20 tasks (the site is fitted to these)"),
        Table("table5", _against(results, BASE, TABLE_5), f"Table 5: random lists, {deviations}"),
        Table(
            "table6",
            _by_layout(results, "bays", BY_BAYS, TABLE_6),
            f"Table 6: by number of bays, {deviations}",
        ),
        Table(
            "table7",
            _by_layout(results, "rows", BY_ROWS, TABLE_7),
            f"Table 7: by number of rows, {deviations}",
        ),
        Table(
            "replay",
            _replays(results),
            "Table 5's plans under full physics: late with a supervisor, breaches without",
        ),
    ]


def details(results: Results) -> list[Table]:
    """Return what is only written: Table 5 by mix, every list, and the 20 tasks' replay."""
    by_mix: list[Row] = [
        {**mix._asdict(), "model": model, "deviation_%": mean, "ci95": margin}
        for mix in MIXES
        for model in SIMPLER_MODELS
        for mean, margin in [results.deviation(model, BASE, mix)]
    ]
    by_list: list[Row] = [
        {**draw.layout._asdict(), **draw.mix._asdict(), "list": draw.number, **outcome.makespans}
        for draw, outcome in results.drawn.items()
    ]
    replays: list[Row] = [
        {"model": model, "late_%": run.late, "breaches": run.breaches, "least_gap_m": run.least_gap}
        for model, run in results.listed.replays.items()
    ]
    return [Table("mixes", by_mix), Table("makespans", by_list), Table("replay_20_tasks", replays)]


def _table_4(results: Results) -> list[Row]:
    return [
        {
            "model": model,
            "makespan_s": ours,
            "published_s": TABLE_4[model],
            "error_%": 100 * (ours / TABLE_4[model] - 1),
            "deviation_%": results.listed.deviation(model),
            "published_%": 100 * (TABLE_4[model] / TABLE_4[FULL_MODEL] - 1),
        }
        for model, ours in results.listed.makespans.items()
    ]


def _against(results: Results, layout: GridSize, published: Mapping[str, float]) -> list[Row]:
    return [
        {
            "model": model,
            "deviation_%": mean,
            "ci95": margin,
            "published_%": published[model],
            "difference": mean - published[model],
        }
        for model in SIMPLER_MODELS
        for mean, margin in [results.deviation(model, layout)]
    ]


def _by_layout(
    results: Results,
    unit: str,
    layouts: Mapping[int, GridSize],
    published: Mapping[int, Mapping[str, float]],
) -> list[Row]:
    return [
        {unit: count, **row}
        for count, layout in layouts.items()
        for row in _against(results, layout, published[count])
    ]


def _replays(results: Results) -> list[Row]:
    rows: list[Row] = []
    for model in MODELS:
        runs = [outcome.replays[model] for outcome in results.outcomes(BASE)]
        late, breaches = estimate(run.late for run in runs), estimate(run.breaches for run in runs)
        rows.append(
            {
                "model": model,
                "late_%": late.mean,
                "late_ci95": late.margin,
                "lists_breached_%": 100 * fmean(run.breaches > 0 for run in runs),
                "breaches_a_list": breaches.mean,
                "breaches_ci95": breaches.margin,
                "median_least_gap_m": median(run.least_gap for run in runs),
            }
        )
    return rows


def _text(cell: str | float) -> str:
    # Adding 0.0 turns -0.0 into 0.0.
    return f"{round(cell, 2) + 0.0:.2f}" if isinstance(cell, float) else str(cell)


def findings(results: Results) -> list[str]:
    """Return a line for each conclusion, then one for how far each table agrees."""
    lines = [
        f"Neglecting {detail} ({model}) changes the makespan by {mean:+.1f} ± {margin:.1f}% "
        f"(published {TABLE_5[model]:+.1f}%)."
        for model, detail in _NEGLECTED.items()
        for mean, margin in [results.deviation(model, BASE)]
    ]
    ours = results.listed.makespans
    close = sum(100 * abs(ours[model] / TABLE_4[model] - 1) <= CLOSE_FIT for model in MODELS)
    return [
        *lines,
        f"Table 4, fitted: {close} of {len(MODELS)} makespans are within {CLOSE_FIT}%.",
        _agreement(results, 5, {BASE: TABLE_5}),
        _agreement(results, 6, {layout: TABLE_6[bays] for bays, layout in BY_BAYS.items()}),
        _agreement(results, 7, {layout: TABLE_7[rows] for rows, layout in BY_ROWS.items()}),
    ]


def _agreement(
    results: Results, table: int, published: Mapping[GridSize, Mapping[str, float]]
) -> str:
    differences = [
        (abs(results.deviation(model, layout).mean - theirs[model]), model, layout)
        for layout, theirs in published.items()
        for model in SIMPLER_MODELS
    ]
    close = sum(difference <= CLOSE_DEVIATION for difference, _, _ in differences)
    worst, model, (bays, rows) = max(differences)
    return (
        f"Table {table}, independent: {close} of {len(differences)} are within {CLOSE_DEVIATION} "
        f"points. The worst is {model}, by {worst:.1f} at {bays} x {rows}."
    )
