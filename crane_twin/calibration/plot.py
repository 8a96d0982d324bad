"""Logged runs drawn over those that the old site and the new one predict."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crane_twin.calibration.crane_log import CraneLog
from crane_twin.calibration.fit import Calibration
from crane_twin.calibration.track import Run
from crane_twin.files.atomic import write_whole
from crane_twin.model.motion import Knot, move
from crane_twin.model.names import printable
from crane_twin.model.site import Axis, Site
from crane_twin.views import palette

# Which runs are drawn: those at these shares of the way from the shortest to the longest.
_SHOWN = (0.5, 0.75, 0.9, 1.0)


def save_plot(old: Site, calibration: Calibration, path: Path) -> None:
    image = io.BytesIO()
    plot(old, calibration).savefig(image, format=path.suffix.lower()[1:], dpi=130)
    write_whole(path, image.getvalue())


def plot(old: Site, calibration: Calibration) -> Figure:
    """Return a row for each axis that moved, with the speed against time of a few of its runs."""
    rows = [
        (crane, axis)
        for crane, log in enumerate(calibration.logs)
        for axis, own in log.axes.items()
        if own.shapes
    ]
    figure = Figure(figsize=(12, 0.9 + 1.9 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(_SHOWN), sharey="row", squeeze=False)
    for panels, (crane, axis) in zip(grid, rows, strict=True):
        log = calibration.logs[crane]
        runs = sorted((item.run for item in log.axes[axis].shapes), key=lambda r: abs(r.distance))
        before, after = (site.cranes[crane].axes[axis] for site in (old, calibration.site))
        for panel, share in zip(panels, _SHOWN, strict=True):
            run = runs[round(share * (len(runs) - 1))]
            _draw(panel, log, axis, run, old=before, new=after, colour=palette.CRANES[crane])
        name = printable(old.cranes[crane].name)
        panels[0].set_ylabel(f"{name}\n{axis}, m/s", parse_math=False)
        panels[0].set_ylim(bottom=0)
    figure.supxlabel("Seconds from setting off", fontsize=10)
    figure.legend(
        *grid[0][0].get_legend_handles_labels(), loc="upper right", ncols=3, frameon=False
    )
    figure.suptitle("Logged runs, and the same distances as predicted", x=0.01, ha="left")
    return figure


def _draw(
    panel: Axes, log: CraneLog, axis: str, run: Run, old: Axis, new: Axis, colour: str
) -> None:
    track, loaded = log.axes[axis].track, log.was_loaded(run, new)
    lines = (old, "old site", "--", palette.MUTED), (new, "new site", "-", palette.INK)
    for limits, label, style, ink in lines:
        knots = move(Knot(0.0, 0.0), abs(run.distance), limits.speed(loaded), limits.acceleration)
        times, speeds = [0.0, *(k.time for k in knots)], [0.0, *(k.velocity for k in knots)]
        panel.plot(times, speeds, style, color=ink, linewidth=1.1, label=label)
    panel.plot(
        track.times[run.samples] - log.set_off(axis, run, new),
        np.abs(track.velocities[run.samples]),
        color=colour,
        linewidth=2.5,
        alpha=0.6,
        label="logged",
    )
    state = "" if log.load is None else ", loaded" if loaded else ", empty"
    panel.set_title(f"{abs(run.distance):.1f} m at {run.start:,.0f} s{state}", fontsize=9)
    panel.spines[["top", "right"]].set_visible(False)
