"""The numbers that every part of a live system must agree on."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from crane_twin.model.errors import InputError
from crane_twin.model.options import parse_numbers
from crane_twin.model.reasons.cranes import Difference
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Site

_LONGEST_DELAY = 60.0  # s; a stamp that goes back by more is from a clock that has stepped.


def _setting(default: float, low: float, high: float, description: str) -> Any:
    return field(default=default, metadata={"range": (low, high), "description": description})


@dataclass(frozen=True)
class Settings:
    """Each field is also a ROS parameter of every node, with this range and description."""

    period: float = _setting(0.2, 0.02, 1.0, "Seconds between a crane's reports")
    timeout: float = _setting(1.5, 0.1, 30.0, "Seconds after which a message is too old to act on")
    position_tolerance: float = _setting(
        0.05,
        0.001,
        1.0,
        "Metres from its place at which a crane counts as having arrived",
    )
    drift_tolerance: float = _setting(
        5.0, 0.5, 3600.0, "Seconds that a crane may be off its plan before a new one is made"
    )
    queue_limit: int = _setting(1000, 1, 100_000, "Unfinished tasks past which goals are rejected")
    speed_tolerance: float = _setting(
        0.03, 0.001, 0.5, "Metres a second up to which an axis counts as standing"
    )
    stall_time: float = _setting(
        5.0, 1.0, 3600.0, "Seconds that a crane may get nowhere before it raises an alarm"
    )
    give_way_limit: float = _setting(
        300.0, 10.0, 1e6, "Seconds for which a crane that is ready gives way at most"
    )
    response_time: float = _setting(
        1.0, 0.2, 60.0, "Seconds that an axis may take to set off, before it counts as stuck"
    )
    rule_timeout: float = _setting(
        5.0, 0.1, 3600.0, "Seconds of wall time that a user's dispatch rule may take to answer"
    )

    overrun: float = _setting(
        -1.0,
        -1.0,
        100.0,
        "Metres kept free beyond `distance` for a gantry whose position sticks. If negative, they "
        "are worked out from the site for real cranes, and are 0 in a simulation",
    )

    def __post_init__(self) -> None:
        if self.timeout < 3 * self.period:
            raise InputError(f"timeout {self.timeout:g} s is less than three periods")

    @property
    def lag(self) -> float:
        """Return the time lost at each stop.

        Its start and its end are each seen half a period late on average, and the order to go
        on takes one more, since the stop is journalled first.
        """
        return 2 * self.period

    @property
    def lead(self) -> float:
        """Return how far ahead orders look. They take effect a period later, give or take half."""
        return 1.5 * self.period

    @property
    def allowance(self) -> float:
        """Return the metres by which both cranes together may miss their places."""
        return 2 * self.position_tolerance

    @property
    def spacing(self) -> float:
        """Return the metres kept free beyond `distance`, where the other crane can make way."""
        return self.allowance + max(self.overrun, 0.0)

    def fresh(self, stamp: float, now: float) -> bool:
        """Tell whether a stamp is recent. One from the future is not: the clock stepped back."""
        return abs(now - stamp) <= self.timeout

    def supersedes(self, stamp: float, known: float, now: float) -> bool:
        """Tell whether a message should replace one with the stamp `known`."""
        new_is_fresh, known_is_fresh = self.fresh(stamp, now), self.fresh(known, now)
        if new_is_fresh != known_is_fresh:
            return new_is_fresh  # One from before a step of the clock may have the higher stamp.
        return stamp >= known or known - stamp > _LONGEST_DELAY

    def skew(self, stamp: float, arrived: float, now: float) -> Reason | None:
        """Return why a sender that is still heard from is not fresh, to follow "its clock"."""
        if self.fresh(stamp, arrived) or not self.fresh(arrived, now):
            return None
        if stamp > arrived:
            return Difference.CLOCK_AHEAD(seconds=stamp - arrived)
        return Difference.CLOCK_BEHIND(seconds=arrived - stamp)


def parse_settings(text: str, others: Mapping[str, float] | None = None) -> Settings:
    """Read a list such as `period=0.1,queue_limit=500`. It overrides any `others`."""
    ranges = {field.name: field.metadata["range"] for field in fields(Settings)}
    return Settings(**{**(others or {}), **parse_numbers(text, ranges, "setting")})


def live_site(site: Site, settings: Settings) -> Site:
    """Return the site as it is run: with braking on, and a margin that covers the delays."""
    if site.clearance:  # A crane that has missed its target must not touch anything.
        beside = max(site.clearance.beside, settings.allowance)
        site = replace(site, clearance=replace(site.clearance, beside=beside))
    for crane in site.cranes:
        for name, axis in crane.axes.items():
            if math.inf in (axis.speed_empty, axis.speed_loaded, axis.acceleration):
                raise InputError(f"{crane.name} {name}: an infinite limit is only valid offline")
    margin = max(site.separation.time_margin, 5 * settings.period)
    return replace(site, separation=replace(site.separation, braking=True, time_margin=margin))
