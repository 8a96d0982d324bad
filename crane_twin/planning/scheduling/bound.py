"""A makespan that no valid plan can beat, whatever its allocation and order."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from crane_twin.model.motion import TINY
from crane_twin.model.moves import Move
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import Crane, Place, Site
from crane_twin.model.task import STOP_KINDS, StopKind
from crane_twin.planning.route import Links
from crane_twin.planning.scheduling.rules import allowed_cranes

_WEIGHTS = [(share / 20, 1 - share / 20) for share in range(21)]

# A move's time from the start of its pick to the end of its drop, by each crane that may do it.
_Work = dict[int, float]


def lower_bound(site: Site, moves: Sequence[Move], links: Links) -> float:
    """Return the best of four bounds. A move must be listed after those that it waits for."""
    if not moves:
        return 0.0
    works = [_work(site, move) for move in moves]
    return max(
        _shared_work(site, moves, works),
        _work_after_release(moves, works),
        _longest_chain(site, moves, links),
        _busiest_zone(site, moves),
    )


def move_time(crane: Crane, origin: Place, destination: Place, loaded: bool) -> float:
    return max(
        crane.gantry.travel_time(destination.x - origin.x, loaded),
        crane.trolley.travel_time(destination.y - origin.y, loaded),
    )


def _work(site: Site, move: Move) -> _Work:
    return {
        crane: move_time(site.cranes[crane], move.origin, move.destination, True)
        + sum(move.stop_time(site, crane, kind) for kind in STOP_KINDS)
        for crane in allowed_cranes(site, move)
    }


def _shared_work(site: Site, moves: Sequence[Move], works: Sequence[_Work]) -> float:
    """The makespan is at least any weighted mean of the two cranes' busy times."""
    empty_times = [
        [distance / crane.axes[axis].speed_empty for crane in site.cranes]
        for axis, coordinate in (("gantry", "x"), ("trolley", "y"))
        for distance in [_empty_distance(site, moves, coordinate)]
    ]
    return max(
        sum(min(weights[crane] * time for crane, time in work.items()) for work in works)
        + max(min(weights[0] * first, weights[1] * second) for first, second in empty_times)
        for weights in _WEIGHTS
    )


def _empty_distance(site: Site, moves: Sequence[Move], coordinate: str) -> float:
    """Return the least empty travel along an axis.

    A crane crosses any point in turn upward and downward, so empty moves must make up for the
    surplus of loaded ones in one direction, except for one crossing away from each home.
    """
    changes: Counter[float] = Counter()
    for move in moves:
        changes[getattr(move.origin, coordinate)] += 1
        changes[getattr(move.destination, coordinate)] -= 1
    homes = [getattr(crane.home, coordinate) for crane in site.cranes]
    distance, upward = 0.0, 0
    for low, high in pairwise(sorted({*changes, *homes})):
        upward += changes[low]
        below = sum(home <= low for home in homes)
        distance += (high - low) * max(0, upward - below, -upward - (len(homes) - below))
    return distance


def _work_after_release(moves: Sequence[Move], works: Sequence[_Work]) -> float:
    """Two cranes at best halve the work that is released at or after any time."""
    late_first = sorted(
        ((move.ready_at, min(work.values())) for move, work in zip(moves, works, strict=True)),
        reverse=True,
    )
    totals = accumulate(work for _, work in late_first)
    return max(release + total / 2 for (release, _), total in zip(late_first, totals, strict=True))


def _longest_chain(site: Site, moves: Sequence[Move], links: Links) -> float:
    """Each stop waits for its release, its links and a crane's way to it."""
    ends: dict[StopKey, float] = {}
    for move in moves:
        cranes = [site.cranes[crane] for crane in allowed_cranes(site, move)]
        approach = min(_quickest_move(crane, crane.home, move.origin) for crane in cranes)
        carry = min(move_time(crane, move.origin, move.destination, True) for crane in cranes)
        ready = max(approach, move.ready_at)
        for kind in STOP_KINDS:
            start = max([ready, *(ends[earlier] for earlier in links[move.id, kind])])
            ends[move.id, kind] = start + _shortest_stop(site, move, kind)
            ready = ends[move.id, kind] + carry
    return max(ends.values())


def _quickest_move(crane: Crane, origin: Place, destination: Place) -> float:
    """A site may give an axis the higher speed when loaded."""
    axes = (crane.gantry, destination.x - origin.x), (crane.trolley, destination.y - origin.y)
    return max(min(axis.travel_time(way, True), axis.travel_time(way, False)) for axis, way in axes)


def _busiest_zone(site: Site, moves: Sequence[Move]) -> float:
    """Stops that lie closer together than the cranes may come are made one at a time."""
    stops = sorted(
        (move.place(kind).x, _shortest_stop(site, move, kind))
        for move in moves
        for kind in STOP_KINDS
    )
    busiest, total, first = 0.0, 0.0, 0
    for last, (x, duration) in enumerate(stops):
        total += duration
        while first < last and x - stops[first][0] >= site.separation.distance - TINY:
            total -= stops[first][1]
            first += 1
        busiest = max(busiest, total)
    return busiest


def _shortest_stop(site: Site, move: Move, kind: StopKind) -> float:
    return min(move.stop_time(site, crane, kind) for crane in allowed_cranes(site, move))


def typical_time(site: Site, moves: Sequence[Move]) -> float:
    """Return the mean time to do a move, or to come to it from home where that is longer."""
    times = []
    for move in moves:
        crane, work = next(iter(_work(site, move).items()))
        limits = site.cranes[crane]
        times.append(max(work, move_time(limits, limits.home, move.origin, False)))
    return max(math.fsum(times) / len(times), TINY)
