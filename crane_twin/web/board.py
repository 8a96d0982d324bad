"""What the live page shows, kept ready, so that a page costs the block nothing."""

from __future__ import annotations

import json
import math
import time
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from crane_twin.control.messages import CraneStatus, Restrictions
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.motion import Trajectory
from crane_twin.model.places import locate
from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.monitoring.proximity import Level, Proximity
from crane_twin.views.crane_view import CraneView
from crane_twin.views.page import crane_data, load_data

PAST, AHEAD = 1800.0, 3600.0  # s that the diagram reaches from now
_TRACK_STEP = 1.0  # s between the samples that are kept
_WATCHED = 3.0  # s of wall time after a page has last asked


class Sample(NamedTuple):
    """One report of a crane. `marks` are the strokes of its line in the diagram."""

    time: float
    gantry: float
    stopping_point: float
    trolley: float
    hoist: float | None
    marks: tuple[str, ...]
    task: str


@dataclass(frozen=True)
class Rail:
    """What the cranes themselves last reported. That needs no predictor."""

    views: Sequence[CraneView] = ()
    statuses: Sequence[CraneStatus | None] = (None, None)
    restrictions: Restrictions = field(default_factory=Restrictions)
    proximity: Proximity = field(default_factory=lambda: Proximity(Level.BLIND, ""))
    heard_at: float = -math.inf  # on the monotonic clock

    @property
    def gap(self) -> float | None:
        """Return the gap between the gantries, unless either may not be where it says."""
        codes = {cause.code for cause in self.restrictions.causes}
        return None if codes & {"gantry_stuck", "gantry_signals"} else self.proximity.gap


class Board:
    """Parts of JSON, each with the revision at which it last changed.

    Use it from the server's thread only.
    """

    def __init__(self, site: Site) -> None:
        self.site = site
        self.rail = Rail()
        self.time = 0.0
        self.least_gap = math.inf
        self.latest: list[Sample | None] = [None, None]
        self._inventory: Inventory | None = None
        self._tracks: list[deque[Sample]] = [deque(), deque()]
        self._spans: list[dict[str, Any]] = []
        self._parts: dict[str, tuple[int, str]] = {}
        self._revision = time.time_ns() // 1000  # It goes on rising after a restart.
        self._asked_at = -math.inf

    @property
    def watched(self) -> bool:
        return time.monotonic() - self._asked_at < _WATCHED

    def put(self, name: str, value: object) -> None:
        text = json.dumps(value, separators=(",", ":"))
        if name not in self._parts or self._parts[name][1] != text:
            self._revision += 1
            self._parts[name] = self._revision, text

    def view(self, revision: int, since: float, **always: object) -> str:
        """Return the parts that have changed after a revision, and the motion since a time."""
        self._asked_at = time.monotonic()
        tracks = [
            [sample for sample in (*track, latest) if sample and sample.time > since]
            for track, latest in zip(self._tracks, self.latest, strict=True)
        ]
        fresh = {**always, "revision": self._revision, "time": self.time, "tracks": tracks}
        members = [f'"{name}":{json.dumps(value)}' for name, value in fresh.items()]
        for name, (changed, text) in self._parts.items():
            if not changed <= revision <= self._revision:
                members.append(f'"{name}":{text}')
        return "{" + ",".join(members) + "}"

    def see(self, rail: Rail, samples: Sequence[tuple[int, Sample]], least_gap: float) -> None:
        """Take in what has been heard since the last call. Each sample comes with its crane."""
        self.rail, self.least_gap = rail, min(self.least_gap, least_gap)
        for crane, sample in samples:
            track = self._tracks[crane]
            if track and sample.time < track[-1].time - _TRACK_STEP:  # The clock was set back.
                track.clear()
                self._spans.clear()
            self.latest[crane], self.time = sample, sample.time
            if not track or sample.time - track[-1].time >= _TRACK_STEP:
                track.append(sample)
            while track[0].time < sample.time - PAST:
                track.popleft()
        self._follow_restrictions()

    def stock(self, inventory: Inventory) -> None:
        self._inventory = inventory

    def show_plan(self, plan: Plan, origin: float) -> None:
        ahead = _stretch_of(plan, origin, self.time - origin)
        cranes = [crane_data(self.site, ahead, crane) for crane in (0, 1)]
        for drawn, own in zip(cranes, ahead.cranes, strict=True):
            if own.stops and own.stops[0].kind == "drop":  # It was carrying when the plan began.
                drawn["strokes"]["loaded"].insert(0, (origin, own.stops[0].start))
        self.put("ahead", {"end": origin + plan.makespan, "cranes": cranes})

    def show_loads(self, tasks: Sequence[dict[str, Any]]) -> None:
        """Show the inventory, and what the overview's waiting tasks are to pick."""
        loads = {load.id: load for load in self._inventory or ()}
        by_place = {load.place.label: load for load in loads.values()}
        wanted: dict[str, Load] = {}
        for task in tasks:
            load = loads.get(task["load"]) or by_place.get(task["origin"])
            if task["state"] in ("accepted", "picking") and (load := load or self._unlisted(task)):
                wanted[load.id or load.place.label] = load
        lowest: dict[tuple[float, float], int] = {}
        for place in (load.place for load in wanted.values()):
            lowest[place.x, place.y] = min(place.tier, lowest.get((place.x, place.y), place.tier))
        stays = []
        for key, load in {**loads, **wanted}.items():
            x, y, tier = load.place.x, load.place.y, load.place.tier
            stay = {"load": load.id, "place": load.place.label, "x": x, "y": y, "tier": tier}
            stay |= load_data(self.site, load.load_type, load.place)
            if key in wanted or tier > lowest.get((x, y), tier):
                stay |= {"marked": 0, "dig": key not in wanted}
            stays.append({**stay, "listed": key in loads})
        self.put("stays", stays)

    def _unlisted(self, task: dict[str, Any]) -> Load | None:
        with suppress(InputError):
            place = locate(self.site, task["origin"])
            return Load(id=task["load"] or "", place=place, load_type=task["load_type"] or "")
        return None

    def _follow_restrictions(self) -> None:
        """Keep each restriction as a span of time, whose end is None while it lasts."""
        begun = list(self._in_force())
        for span in self._spans:
            what = span["kind"], span["subject"], span["stretch"]
            if span["end"] is None and what in begun:
                begun.remove(what)
            elif span["end"] is None:
                span["end"] = self.time
        self._spans = [s for s in self._spans if s["end"] is None or s["end"] > self.time - PAST]
        self._spans += (
            {"kind": kind, "subject": subject, "stretch": stretch, "start": self.time, "end": None}
            for kind, subject, stretch in begun
        )
        self.put("restrictions", self._spans)

    def _in_force(self) -> Iterator[tuple[str, str, tuple[float, float] | None]]:
        restrictions = self.rail.restrictions
        if restrictions.hold:
            yield "hold", "", None
        for closure in restrictions.closures:
            yield "closure", closure.name, (closure.low, closure.high)
        for out in restrictions.withdrawals:
            stretch = (out.low, out.high) if out.confined else None
            yield "withdrawal", self.site.cranes[out.crane].name, stretch


def _stretch_of(plan: Plan, origin: float, start: float) -> Plan:
    """Return twice `AHEAD` of a plan from a time of its own, moved onto the block's clock."""
    end = start + 2 * AHEAD

    def cut(axis: Trajectory) -> Trajectory:
        first = max(bisect_right(axis.times, start) - 1, 0)
        knots = axis.knots[first : bisect_left(axis.times, end) + 1]
        return Trajectory(tuple(knot._replace(time=knot.time + origin) for knot in knots))

    def moved(items: Sequence[Any], *times: str) -> tuple[Any, ...]:
        return tuple(
            replace(item, **{name: getattr(item, name) + origin for name in times})
            for item in items
            if item.start < end
        )

    first, second = (
        replace(
            crane,
            gantry=cut(crane.gantry),
            trolley=cut(crane.trolley),
            hoist=crane.hoist and cut(crane.hoist),
            stops=moved(crane.stops, "start", "end"),
        )
        for crane in plan.cranes
    )
    return Plan((first, second), moved(plan.avoidances, "start", "clear", "end"))
