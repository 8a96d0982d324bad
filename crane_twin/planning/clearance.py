"""Check exactly that nothing on a hook comes too near a stack or an obstacle.

It shares nothing with the planner of flights but the axis model. For each thing, each axis gives
the times at which it is within that thing's extent, and a fault is a time that all three share.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from crane_twin.model.inventory import Inventory
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.plan import TOLERANCE, CranePlan, Plan, Stop
from crane_twin.model.site import Place, Site, Size
from crane_twin.model.stacks import Stacks

_Span = tuple[float, float]


class _Solid(NamedTuple):
    """Something that stands between two times. Its x and y are from lowest to highest."""

    x: _Span
    y: _Span
    top: float
    name: str
    times: _Span = (-math.inf, math.inf)


def clearance_faults(
    site: Site, plan: Plan, moves: Mapping[str, Move], inventory: Inventory | None
) -> Iterator[str]:
    """Yield the first breach on each way between two stops. The plan is by move.

    Only straight above a stop's place may a spreader be lower than the clearance allows.
    """
    obstacles = [
        _Solid(item.box[:2], item.box[2:], item.height, f"obstacle {quote(item.name)}")
        for item in site.obstacles
    ]
    stacks = sorted(_standing(site, plan, moves, inventory)) if site.clearance else []
    for limits, crane in zip(site.cranes, plan.cranes, strict=True):
        if math.inf in (limits.gantry.speed_empty, limits.trolley.speed_empty):
            continue  # An axis that jumps is nowhere on its way.
        solids = obstacles + stacks if crane.hoist else obstacles
        for before, after in pairwise([None, *crane.stops, None]):
            yield from _way_faults(site, crane, before, after, moves, solids)


def _way_faults(
    site: Site,
    crane: CranePlan,
    before: Stop | None,
    after: Stop | None,
    moves: Mapping[str, Move],
    solids: Sequence[_Solid],
) -> Iterator[str]:
    start = before.end if before else 0.0
    end = after.start if after else max(start, *(axis.times[-1] for axis in crane.axes.values()))
    moving = _merged([*_moving(crane.gantry, (start, end)), *_moving(crane.trolley, (start, end))])
    way = (moving[0][0], moving[-1][1] if after else end) if moving else (end, start)
    for stop, standing in (before, (start, way[0])), (after, (way[1], end)):
        if stop and crane.hoist and standing[0] < standing[1] and (moving or stop is before):
            heights = [moves[s.task].height(site, s.kind) for s in (stop, after) if s]
            least = heights[0] if moving else min(heights)
            if _extent(_pieces(crane.hoist, standing))[0] < least - TOLERANCE:
                yield f"{crane.name} lowers through the {stop.kind} of task {stop.task}"
    if moving:
        carried = moves[after.task] if after and after.kind == "drop" else None
        yield from _breaches(site, crane, way, carried, solids)


def _breaches(
    site: Site, crane: CranePlan, way: _Span, carried: Move | None, solids: Sequence[_Solid]
) -> Iterator[str]:
    """An empty spreader is taken to have the smallest load's footprint."""
    above, beside = (site.clearance.above, site.clearance.beside) if site.clearance else (0, 0)
    sizes = [site.load_size(name) for name in site.load_types or [""]]
    size = Size(min(size.length for size in sizes), min(size.width for size in sizes), 0.0)
    if carried:
        size = site.load_size(carried.load_type)
    along, across = size.length / 2 + beside, size.width / 2 + beside
    gantry, trolley = _pieces(crane.gantry, way), _pieces(crane.trolley, way)
    hoist = _pieces(crane.hoist, way) if crane.hoist else []
    (left, right), (near, far) = _extent(gantry), _extent(trolley)
    lowest = _extent(hoist)[0] if hoist else -math.inf
    for solid in solids:
        x, y = (solid.x[0] - along, solid.x[1] + along), (solid.y[0] - across, solid.y[1] + across)
        if x[0] > right or x[1] < left or y[0] > far or y[1] < near:
            continue
        least = solid.top + above + size.height
        spans = _shared([way], [solid.times]) if least > lowest else []
        for pieces, extent in (gantry, x), (trolley, y), (hoist, (-math.inf, least)):
            spans = _shared(spans, _between(pieces, *extent)) if pieces and spans else spans
        if spans:
            what = f"the load of task {carried.id}" if carried else "its spreader"
            yield f"{crane.name} brings {what} too near {solid.name} at {spans[0][0]:.2f} s"
            return


def _standing(
    site: Site, plan: Plan, moves: Mapping[str, Move], inventory: Inventory | None
) -> Iterator[_Solid]:
    """Yield the ground, the places, and each load for as long as it stands in a stack."""
    stacks, everywhere = Stacks(site), (-math.inf, math.inf)
    yield _Solid(everywhere, everywhere, 0.0, "the ground")
    places = {*site.places.values(), *site.handover}
    if inventory is None:
        places.update(end for move in moves.values() for end in (move.origin, move.destination))
        if slots := site.slots:
            size, first, last = site.largest_load, slots.place(1), slots.place(slots.count)
            x = first.x - size.length / 2, last.x + size.length / 2
            y = first.y - size.width / 2, last.y + size.width / 2
            top = min(slots.highest_tier * size.height, site.clear_height)
            yield _Solid(x, y, top, "the slots, which count as full without an inventory,")
    for place in places:
        yield _load(place, site.load_size(), site.height(place))
    if inventory is None:
        return
    piles: defaultdict[object, list[_Solid]] = defaultdict(list)

    def put(place: Place, load_type: str, time: float) -> None:
        pile, size = piles[stacks.key(place)], site.load_size(load_type)
        top = pile[-1].top + size.height if pile else site.height(place, load_type)
        pile.append(_load(place, size, top)._replace(times=(time, math.inf)))

    for load in sorted(inventory, key=lambda load: load.place.tier):
        if not stacks.is_gate(load.place):
            put(load.place, load.load_type, -math.inf)
    for stop in sorted((s for crane in plan.cranes for s in crane.stops), key=lambda s: s.start):
        place = moves[stop.task].place(stop.kind)
        if stop.kind == "drop" and not stacks.is_gate(place):
            put(place, moves[stop.task].load_type, stop.start)
        elif pile := piles[stacks.key(place)]:
            taken = pile.pop()
            yield taken._replace(times=(taken.times[0], stop.end))
    for pile in piles.values():
        yield from pile


def _load(place: Place, size: Size, top: float) -> _Solid:
    x = place.x - size.length / 2, place.x + size.length / 2
    y = place.y - size.width / 2, place.y + size.width / 2
    return _Solid(x, y, top, f"the load at {quote(place.label)}")


def _pieces(trajectory: Trajectory, span: _Span) -> list[tuple[Knot, float]]:
    """Return each state within a span, and the time until which its acceleration holds."""
    times = trajectory.times
    inner = trajectory.knots[bisect_right(times, span[0]) : bisect_left(times, span[1])]
    knots = [trajectory.at(span[0]), *inner]
    return list(zip(knots, [*(knot.time for knot in inner), span[1]], strict=True))


def _moving(trajectory: Trajectory, span: _Span) -> Iterator[_Span]:
    for knot, end in _pieces(trajectory, span):
        if (abs(knot.velocity) > TOLERANCE or knot.acceleration) and end - knot.time > TOLERANCE:
            yield knot.time, end


def _extent(pieces: Sequence[tuple[Knot, float]]) -> _Span:
    positions = []
    for knot, end in pieces:
        turn = knot.time - knot.velocity / knot.acceleration if knot.acceleration else end
        positions += [knot.at(time).position for time in (end, min(max(turn, knot.time), end))]
        positions.append(knot.position)
    return min(positions), max(positions)


def _between(pieces: Sequence[tuple[Knot, float]], low: float, high: float) -> list[_Span]:
    """Return the times at which an axis is well within two positions."""
    low, high, spans = low + TOLERANCE, high - TOLERANCE, []
    for knot, end in pieces:
        crossings = (time for level in (low, high) for time in _crossings(knot, level))
        cuts = sorted([knot.time, end, *(time for time in crossings if knot.time < time < end)])
        spans += [(a, b) for a, b in pairwise(cuts) if low < knot.at((a + b) / 2).position < high]
    return _merged(spans)


def _crossings(knot: Knot, level: float) -> list[float]:
    time, position, velocity, rate = knot
    if math.isinf(level) or not (velocity or rate):
        return []
    if not rate:
        return [time + (level - position) / velocity]
    square = velocity * velocity + 2 * rate * (level - position)
    return [time + (sign * math.sqrt(square) - velocity) / rate for sign in (1, -1) if square >= 0]


def _merged(spans: Sequence[_Span]) -> list[_Span]:
    merged: list[_Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


def _shared(one: Sequence[_Span], other: Sequence[_Span]) -> list[_Span]:
    spans = ((max(a, c), min(b, d)) for a, b in one for c, d in other)
    return [(start, end) for start, end in spans if end - start > TOLERANCE]
