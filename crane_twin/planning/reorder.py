"""The live search: each waiting move's crane and place in the order, for the service objective.

It counts its work in trials and never looks at a clock, so it has one outcome on every machine.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move
from crane_twin.model.precedence import StopKey, tied_order, workable_order
from crane_twin.model.site import TOWARD, Place, Site
from crane_twin.planning.gc_pause import collector_paused
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.annealing import anneal
from crane_twin.planning.kernel.objective import SERVICE
from crane_twin.planning.kernel.records import OPENINGS, Problem
from crane_twin.planning.predict import BEST_SERVED, follow_order, links_from
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.bound import typical_time
from crane_twin.planning.scheduling.rules import tied_by
from crane_twin.planning.solution import Rest, Solution
from crane_twin.planning.start import Start

# The search's trials: for each pair of moves, and at most.
_TRIALS_A_PAIR, _MOST_TRIALS = 400, 24_000

# These are in units of the time that a typical move takes.
_HOT = 0.8  # The first temperature.
_LEAST_GAIN = 0.02  # A new order must be better by this,
_CHANGE_OF_CRANE = 0.02  # and by this more for each move that changes crane.
_DOUBLING_AGE = 8.0  # A move that has waited so long counts twice.

# The temperature falls by this factor from each stage to the next.
_STAGES, _COOLING = 8, 0.6

# A second of giving way past the crane's patience counts as one of waiting for so many moves.
_IMPATIENCE = 10.0
# In a block that has been at work, more tasks will come and wait for these: so many are counted.
_TO_COME = 1.0

# The window holds this many of each crane's first moves, and of the most urgent among the rest.
_FIRST, _URGENT = 12, 8

# Fewer picks than this say too little of where the next will be.
_FEWEST_PICKS = 6


def prepare_reorder(before_compiling: Callable[[], None] | None = None) -> None:
    """Load the search's machine code, which takes a second, or some more to compile it once."""
    try:
        if before_compiling and not forms.load(wait=False).compiled:
            before_compiling()
        forms.load(wait=True)
    except ImportError as error:
        raise InputError(f"reordering needs Numba ({forms.INSTALL_HINT}): {error}") from None


@collector_paused()
def reorder(
    site: Site,
    moves: Sequence[Move],
    starts: Sequence[Start] | None = None,
    *,
    pinned: Collection[str] = (),
    choices: Mapping[str, Sequence[int]] | None = None,
    turns: Mapping[StopKey, StopKey] | None = None,
    lag: float = 0.0,
    first: int | None = None,
    patience: float = math.inf,
    waited: Sequence[float] = (0.0, 0.0),
    order: Sequence[StopKey] = (),
    recent: Sequence[Move] = (),
) -> Solution:
    """Return the moves in a better order and on better cranes, or else as they are.

    They come on their present cranes, with times counted from now. Their present order is `order`,
    that of the solution before, and for new ones their own. A move may move to any of its
    `choices` of crane, unless it is `pinned`: a crane has set off for it. A crane with no move left
    waits near the origins of the `recent` moves. See `solve` for the other arguments.
    """
    prepare_reorder()
    links, places = links_from(turns), waiting_places(site, recent)
    parking = (TOWARD[0] * places[0].x, TOWARD[1] * places[1].x) if places else (math.inf, math.inf)

    def problem_of(routes: Routes) -> Problem:
        problem = routes.problem(first=first, patience=patience, waited=waited)
        return problem._replace(parking=parking)

    pinned = {*pinned, *_begun(moves, starts)}
    window, others = split(moves, pinned, turns or {}, order)
    if window:
        free = {
            move.id: (choices or {}).get(move.id, ()) for move in window if move.id not in pinned
        }
        routes = Routes(site, window, starts, lag=lag, links=links, choices=free)
        routes.pin(pinned)
        better = _search(routes, problem_of(routes), order, _TO_COME if recent else 0.0)
        window, order = routes.picked(better), [routes.key(code) for code in better[OPENINGS:]]
    routes = Routes(site, window + others, starts, lag=lag, links=links)
    solution = follow_order(routes, problem_of(routes), order, BEST_SERVED)
    return waiting_at(solution, places) if places else solution


def _begun(moves: Sequence[Move], starts: Sequence[Start] | None) -> list[str]:
    """Return the moves whose load is on a hook, or whose pick is under way."""
    heads = {move.crane: move.id for move in reversed(moves)}
    return [
        heads[crane]
        for crane, start in enumerate(starts or ())
        if crane in heads and (start.carrying or start.stop_began is not None)
    ]


def _search(routes: Routes, plain: Problem, order: Sequence[StopKey], to_come: float) -> list[int]:
    """Return the codes of the best order found, if that is clearly better than the present one."""
    form, moves = forms.quickest(), routes.moves
    problem, scale = form.problem(plain), typical_time(routes.site, moves)
    priority = median_low(move.priority for move in moves)
    unit = scale * priority
    objective = SERVICE._replace(
        ageing=0.5 / (_DOUBLING_AGE * scale),
        makespan=to_come * priority,
        impatience=_IMPATIENCE * priority,
        change_of_crane=_CHANGE_OF_CRANE * unit,
    )
    openings = [opening.code for opening in routes.openings]
    stops = (routes.codes[key] for key in follow_order(routes, problem, order).order)
    present = openings + [code for code in stops if code not in openings]
    if len(present) == OPENINGS:
        return present
    chain = form.chain(problem, present)
    chain.best_value[0] = before = form.run(anneal, problem, objective, chain, 0.0, 0, 0.0)
    trials = min(_TRIALS_A_PAIR * len(moves) ** 2, _MOST_TRIALS) // _STAGES
    temperature = _HOT * unit
    for stage in range(_STAGES):
        if stage == _STAGES - 1:
            chain.order[:] = chain.best
        form.run(anneal, problem, objective, chain, temperature, trials, 0.0)
        temperature *= _COOLING
    gain = before - chain.best_value[0]
    return [int(code) for code in chain.best] if gain > _LEAST_GAIN * unit else present


# The window: which of a long queue's moves the search looks at, so that its work is bounded.


def split(
    moves: Sequence[Move],
    pinned: Collection[str],
    turns: Mapping[StopKey, StopKey],
    order: Sequence[StopKey],
) -> tuple[list[Move], list[Move]]:
    """Return the moves to search among and those that follow them, both in a workable order."""
    by_id = {move.id: move for move in moves}
    ranks = {name: rank for rank, (name, kind) in enumerate(order) if kind == "pick"}
    present = sorted(moves, key=lambda t: -1 if t.id in pinned else ranks.get(t.id, len(order)))
    tied, chosen = workable_order(tied_by(present, turns), keep_lists=False), set(by_id)
    if len(tied) > 2 * _FIRST + _URGENT:
        going = max((n for n, move in enumerate(tied, 1) if move.id in pinned), default=0)
        tied[going:] = tied_order(tied[going:], lambda _: (), lambda move: max(move.ready_at, 0.0))
        chosen = _window(tied)
    ordered = [by_id[move.id] for move in tied]
    return [t for t in ordered if t.id in chosen], [t for t in ordered if t.id not in chosen]


def _window(tied: Sequence[Move]) -> set[str]:
    """Choose a set that holds each member's forerunners, and none that would hold the others up."""
    after = {move.id: move.after for move in tied}
    chosen: set[str] = set()
    room, horizon = [_FIRST, _FIRST], math.inf  # When the first that is left out is ready.
    for move in tied:
        may_start = all(name in chosen or name not in after for name in move.after)
        if room[move.crane or 0] and may_start and move.ready_at <= horizon:
            room[move.crane or 0] -= 1
            chosen.add(move.id)
        else:
            horizon = min(horizon, max(move.ready_at, 0.0))
    most = len(chosen) + _URGENT
    ready = (move for move in tied if move.id not in chosen and move.ready_at <= horizon)
    for move in sorted(ready, key=_urgency)[: 2 * _URGENT]:
        needed: set[str] = set()
        unseen = [move.id]
        while unseen and len(needed) <= _URGENT:
            name = unseen.pop()
            if name in after and name not in chosen and name not in needed:
                needed.add(name)
                unseen += after[name]
        if len(chosen) + len(needed) <= most:
            chosen |= needed
    return chosen


def _urgency(move: Move) -> tuple[float, float, float]:
    """Rank by what a second's wait costs now, then by due time, then by age."""
    due = math.inf if move.due is None else move.due
    return -move.priority * (SERVICE.turn_time + SERVICE.lateness * (due <= 0)), due, move.ready_at


# Where a crane with no move had best wait: near the next pick, and out of the other's way.


def waiting_places(site: Site, recent: Sequence[Move]) -> tuple[Place, Place] | None:
    """Return the places from which the cranes would have had the least way to some recent picks.

    The rail is split between them so that the sum of the distances is least.
    """
    picks = sorted((move.origin for move in recent), key=lambda place: (place.x, place.y))
    picks = [place for place in picks if site.reaches(0, place) or site.reaches(1, place)]
    best, least = None, math.inf
    for split in range(1, len(picks) if len(picks) >= _FEWEST_PICKS else 0):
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
