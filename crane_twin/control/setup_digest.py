"""A digest of the site and settings, by which nodes notice that they do not share them."""

from __future__ import annotations

from zlib import crc32

from crane_twin.control.settings import Settings
from crane_twin.model.names import quote
from crane_twin.model.reasons.cranes import Difference
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Site

# Of the places, only the manual ones count. The controllers look no other up, so one can be added
# while they run.
_PARTS = (
    "runway",
    "separation",
    "cranes' names or limits",
    "period, timeout or tolerances",
    "manual places",
    "clearance or obstacles",
)


def setup_of(site: Site, settings: Settings) -> str:
    """Return a checksum for each part that separation depends on, and then the site's name."""
    parts = (
        site.runway,
        (site.separation, settings.spacing),
        [(crane.name, crane.axes, crane.range, crane.trolley_range) for crane in site.cranes],
        (settings.period, settings.timeout, settings.position_tolerance, settings.speed_tolerance),
        sorted((place.x, place.y) for place in site.places.values() if place.manual),
        (site.clearance, site.obstacles, site.largest_load) if site.has_flight else (),
    )
    return " ".join([*(f"{crc32(repr(part).encode()):08x}" for part in parts), site.name])


def mismatch(own: str, other: str) -> Reason | None:
    """Return how another node's setup differs from the supervisor's, to follow its name."""
    if other in (own, ""):
        return None
    (*ours, site), (*theirs, other_site) = (text.split(" ", len(_PARTS)) for text in (own, other))
    if other_site != site:
        return Difference.OTHER_SITE(theirs=quote(other_site), ours=quote(site))
    parts = [part for part, a, b in zip(_PARTS, ours, theirs, strict=False) if a != b]
    return Difference.OTHER_SETTINGS(parts=" and the ".join(parts))
