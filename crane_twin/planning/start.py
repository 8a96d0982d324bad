"""A crane's state when planning begins."""

from __future__ import annotations

from dataclasses import dataclass, replace

from crane_twin.model.airspace import Box
from crane_twin.model.motion import Knot, stopping_offset
from crane_twin.model.site import TOWARD, Site
from crane_twin.planning.kernel.records import Opening, code_of


@dataclass(frozen=True)
class Start:
    """Each axis's position and velocity.

    `carrying` says that the crane's first task is already picked. `stop_began` is the time at
    which its first stop started, if that is under way.

    The rest is for flight. With no `hoist`, that is at travel height. `region` is the ground that
    the crane may yet cover under its present commands, and `landed_at` when the spreader came down
    in the stop that is under way. If `high`, it goes to its first stop at travel height.
    """

    gantry: Knot
    trolley: Knot
    carrying: bool = False
    stop_began: float | None = None
    hoist: Knot | None = None
    region: Box | None = None
    landed_at: float | None = None
    high: bool = True

    @staticmethod
    def at_home(site: Site, crane: int) -> Start:
        home = site.cranes[crane].home
        return Start(Knot(0.0, home.x), Knot(0.0, home.y))

    def within_limits(self, site: Site, crane: int) -> Start:
        """Return the state with no axis above its top speed, as a measured one may be."""
        limits = site.cranes[crane]
        gantry, trolley = (
            knot._replace(velocity=max(-top, min(knot.velocity, top)))
            for knot, axis in ((self.gantry, limits.gantry), (self.trolley, limits.trolley))
            for top in [axis.speed(self.carrying)]
        )
        return replace(self, gantry=gantry, trolley=trolley)

    def opening(self, site: Site, crane: int) -> Opening:
        """Return the state as the kernel takes it, for a crane with no task."""
        rate, pace = site.cranes[crane].gantry.acceleration, TOWARD[crane] * self.gantry.velocity
        here, offset = TOWARD[crane] * self.gantry.position, stopping_offset(pace, rate)
        return Opening(
            code=code_of(0, True, crane),
            depth=here + abs(offset),
            floor=here + offset,
            free_at=self.gantry.time + pace / rate,
            pace=pace,
            y=self.trolley.position,
            trolley_velocity=self.trolley.velocity,
            trolley_free_at=self.trolley.time,
        )
