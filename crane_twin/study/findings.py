"""The study's conclusions, each with our figure beside its own."""

from __future__ import annotations

from collections.abc import Mapping

from crane_twin.study.experiments import BASE, BY_BAYS, BY_ROWS, Results
from crane_twin.study.lists import GridSize
from crane_twin.study.models import MODELS
from crane_twin.study.published import TABLE_4, TABLE_5, TABLE_6, TABLE_7
from crane_twin.study.tables import SIMPLER_MODELS

# What counts as agreement: per cent of a makespan, and points of mean deviation.
CLOSE_FIT, CLOSE_DEVIATION = 3, 5

_NEGLECTED = {
    "NDM": "all three details",
    "CCA+CVC": "the trolley alone",
    "CTM+CCA": "the load's effect on speed alone",
    "CTM+CVC": "acceleration alone",
}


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
