"""The study's figures: each model's trajectories, and deviation against layout."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from crane_twin.files.atomic import write_whole
from crane_twin.planning.predict import predict
from crane_twin.study.experiments import BY_BAYS, BY_ROWS, Results
from crane_twin.study.lists import GridSize
from crane_twin.study.models import MODELS, apply_model
from crane_twin.study.published import TABLE_4, TABLE_6, TABLE_7
from crane_twin.study.tables import SIMPLER_MODELS
from crane_twin.views import palette
from crane_twin.views.space_time import draw_space_time, legend_entries

_KEY_INCHES = 0.4


def save_charts(results: Results, folder: Path) -> None:
    """Write the counterparts of the study's Figs. 13, 14 and 15."""
    figures = {
        "space_time": space_time(results),
        "deviation_by_bays": deviation_by_layout(results, "Bays", BY_BAYS, TABLE_6),
        "deviation_by_rows": deviation_by_layout(results, "Rows", BY_ROWS, TABLE_7),
    }
    for name, figure in figures.items():
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=130)
        write_whole(folder / f"{name}.png", image.getvalue())


def space_time(results: Results) -> Figure:
    """Return the 20 tasks under each model, all on one scale of time."""
    figure = _figure(height=11)
    period = 0.0, 1.02 * max(*results.listed.makespans.values(), *TABLE_4.values())
    for axes, model in zip(figure.subplots(4, 2, sharey=True).flat, MODELS, strict=True):
        site = apply_model(results.site, model)
        plan = predict(site, results.tasks, "study")
        draw_space_time(axes, site, plan, period)
        axes.axvline(TABLE_4[model], color=palette.INK, linestyle=":", label="published makespan")
        axes.set_title(f"{model}: {plan.makespan:.0f} s (published {TABLE_4[model]} s)", loc="left")
        axes.label_outer()
    handles, labels = axes.get_legend_handles_labels()
    _add_key(figure, [*legend_entries(results.site), *zip(handles, labels, strict=True)])
    return figure


def deviation_by_layout(
    results: Results,
    unit: str,
    layouts: Mapping[int, GridSize],
    published: Mapping[int, Mapping[str, float]],
) -> Figure:
    """Return a panel for each simpler model, with our means and the published ones."""
    figure = _figure(height=4.8)
    counts = list(layouts)
    panels = figure.subplots(1, len(SIMPLER_MODELS), sharey=True)
    for axes, model in zip(panels, SIMPLER_MODELS, strict=True):
        means, margins = zip(*(results.deviation(model, layouts[n]) for n in counts), strict=True)
        ours = "ours, with 95% confidence interval"
        axes.errorbar(counts, means, margins, fmt=".-", color=palette.CRANES[0], label=ours)
        theirs = [published[count][model] for count in counts]
        label = "published, mean of 5 lists"
        axes.plot(counts, theirs, "o--", color=palette.CRANES[1], fillstyle="none", label=label)
        axes.set(title=model, xlabel=unit, xticks=counts, axisbelow=True)
        axes.grid(color=palette.GRID)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Makespan's deviation from CDM (%)")
    _add_key(figure, list(zip(*panels[0].get_legend_handles_labels(), strict=True)))
    return figure


def _figure(height: float) -> Figure:
    """Return a figure with room for a key along its top."""
    layout = ConstrainedLayoutEngine(rect=(0, 0, 1, 1 - _KEY_INCHES / height))
    return Figure(figsize=(14, height), layout=layout)


def _add_key(figure: Figure, entries: list[tuple[Artist, str]]) -> None:
    figure.legend(*zip(*entries, strict=True), loc="upper center", ncol=len(entries), frameon=False)
