"""Where a crane with no move had best wait: near the next pick, and out of the other's way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low

from crane_twin.model.moves import Move
from crane_twin.model.site import TOWARD, Place, Site
from crane_twin.planning.solution import Rest, Solution

# Fewer picks than this say too little of where the next will be.
_FEWEST = 6


def waiting_places(site: Site, recent: Sequence[Move]) -> tuple[Place, Place] | None:
    """Return the places from which the cranes would have had the least way to some recent picks.

    The rail is split between them so that the sum of the distances is least.
    """
    picks = sorted((move.origin for move in recent), key=lambda place: (place.x, place.y))
    picks = [place for place in picks if site.reaches(0, place) or site.reaches(1, place)]
    best, least = None, math.inf
    for split in range(1, len(picks) if len(picks) >= _FEWEST else 0):
        shares = picks[:split], picks[split:]
        one, two = (_middle(site, crane, share) for crane, share in enumerate(shares))
        way = math.fsum(abs(pick.x - (one if n < split else two).x) for n, pick in enumerate(picks))
        if way < least and two.x - one.x >= site.separation.distance:
            best, least = (one, two), way
    return best


def waiting_at(solution: Solution, places: tuple[Place, Place]) -> Solution:
    """Send each crane on after its last stop, as near to its place as the other's stops allow.

    The solution must have been timed with these places for parking.
    """
    first, second = (_rest(solution, crane, places[crane]) for crane in (0, 1))
    return replace(solution, rests=(first, second))


def _middle(site: Site, crane: int, picks: Sequence[Place]) -> Place:
    (low, high), (near, far) = site.span(crane), site.cranes[crane].trolley_range
    x, y = picks[len(picks) // 2].x, median_low(place.y for place in picks)
    return Place("", max(low, min(x, high)), max(near, min(y, far)))


def _rest(solution: Solution, crane: int, place: Place) -> Rest:
    site, toward, own = solution.site, TOWARD[crane], solution.stops[crane]
    leaves = own[-1].end if own else solution.starts[crane].gantry.time
    room = toward * place.x
    for stop in reversed(solution.stops[1 - crane]):
        room = min(room, toward * stop.x - site.separation.distance)
        if stop.depart + site.separation.time_margin <= leaves:
            break  # The other has fallen back from everywhere that it was before.
    else:
        opening = solution.starts[1 - crane].opening(site, 1 - crane)
        room = min(room, -opening.depth - site.separation.distance)
    rest = solution.rests[crane]
    return rest._replace(x=toward * max(room, toward * rest.x) + 0.0, y=place.y)
