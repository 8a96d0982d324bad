"""A calibration in plain lines: what the log held, and each figure before and after."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from crane_twin.calibration.estimate import Estimate
from crane_twin.calibration.finding import Figure, Finding
from crane_twin.calibration.fit import Calibration
from crane_twin.model.names import aligned
from crane_twin.model.site import Site

_UNITS = {"speed": "m/s", "acceleration": "m/s²", "settling": "s", "handling": "s"}
_HEADINGS = ("", "old", "new", "measured (95%)", "from", "")


def name_of(site: Site, figure: Figure) -> str:
    crane = "" if figure.crane is None else site.cranes[figure.crane].name
    return " ".join(filter(None, (crane, figure.axis, figure.key)))


def report(calibration: Calibration) -> list[str]:
    site, findings = calibration.site, calibration.findings
    rows = [_HEADINGS, *(_row(site, item) for item in findings if item.estimate or item.changed)]
    missing = [f"  {line}" for line in not_estimated(calibration)]
    return [
        *_contents(calibration),
        "",
        *aligned(rows),
        *(["", "Not estimated:"] if missing else []),
        *missing,
    ]


def not_estimated(calibration: Calibration) -> Iterator[str]:
    """Yield a line for each figure with no estimate, or one for a whole axis or crane."""
    site, findings = calibration.site, calibration.findings
    lines = []
    for finding in findings:
        if finding.estimate or finding.changed:
            continue
        _, crane, axis = figure = finding.figure
        own = [item for item in findings if item.figure.crane == crane]
        if crane is not None and _share_a_note(own):
            figure = Figure("", crane)
        elif axis and _share_a_note([item for item in own if item.figure.axis == axis]):
            figure = Figure("", crane, axis)
        lines.append(f"{name_of(site, figure)}: {finding.note}")
    yield from dict.fromkeys(lines)


def _share_a_note(findings: Sequence[Finding]) -> bool:
    return len({(item.note, item.estimate) for item in findings}) == 1


def _contents(calibration: Calibration) -> Iterator[str]:
    for crane, log, stops in zip(
        calibration.site.cranes, calibration.logs, calibration.stops, strict=True
    ):
        if not log.axes:
            continue
        tracks = [axis.track for axis in log.axes.values()]
        hours = max(track.times[-1] - track.times[0] for track in tracks) / 3600
        runs = ", ".join(f"{len(own.runs):,} {axis}" for axis, own in log.axes.items())
        line = f"{crane.name}: {hours:.2f} h, with {runs} runs"
        flaws = sum(len(track.gaps) + track.spikes for track in tracks)
        yield line + (f"; gaps and jumps left out: {flaws:,}" if flaws else "")
        if stops:
            yield (
                f"  a stop takes {_measured(stops.whole)} s beyond ideal motion, "
                f"of which handling is {_measured(stops.handling)} s"
            )


def _row(site: Site, finding: Finding) -> tuple[str, ...]:
    figure, estimate = finding.figure, finding.estimate
    noun = "run" if figure.axis else "stop"
    return (
        f"{name_of(site, figure)}, {_UNITS[figure.key.partition('_')[0]]}",
        f"{finding.old:.4g}",
        f"{finding.new:.4g}" if finding.changed else "kept",
        _measured(estimate) if estimate else "",
        f"{estimate.size:,} {noun}{'s' * (estimate.size > 1)}" if estimate else "",
        finding.note,
    )


def _measured(estimate: Estimate) -> str:
    """Return a value and its uncertainty, to the uncertainty's first digit or two."""
    uncertainty = max(estimate.uncertainty, 0.001)
    places = max(-math.floor(math.log10(uncertainty / 2)), 0)
    return f"{round(estimate.value, places) + 0.0:.{places}f} ± {uncertainty:.{places}f}"
