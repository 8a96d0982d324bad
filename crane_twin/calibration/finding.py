"""One of a site's figures, before and after calibration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from crane_twin.calibration.estimate import Estimate
from crane_twin.model.site import Site


class Figure(NamedTuple):
    """Where a number stands in a site: with a crane and an axis, with a crane, or at the top."""

    key: str
    crane: int | None = None
    axis: str = ""

    def value(self, site: Site) -> float:
        if self.crane is None:
            return float(getattr(site, self.key))
        crane = site.cranes[self.crane]
        return float(getattr(crane.axes[self.axis] if self.axis else crane, self.key))


@dataclass(frozen=True)
class Finding:
    """A figure before and after. `note` says why it has no estimate, or does not follow it."""

    figure: Figure
    old: float
    new: float
    estimate: Estimate | None = None
    note: str = ""

    @property
    def changed(self) -> bool:
        return self.new != self.old


def applied(site: Site, findings: Sequence[Finding]) -> Site:
    """Return the site with the findings' new values."""
    for finding in findings:
        key, index, axis = finding.figure
        change: dict[str, Any] = {key: finding.new}
        if index is not None:
            cranes = list(site.cranes)
            if axis:
                change = {axis: replace(cranes[index].axes[axis], **change)}
            cranes[index] = replace(cranes[index], **change)
            change = {"cranes": tuple(cranes)}
        site = replace(site, **change)
    return site
