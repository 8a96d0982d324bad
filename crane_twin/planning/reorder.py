"""The live search: each waiting move's crane and place in the order, for the service objective.

It counts its work in trials and never looks at a clock, so it has one outcome on every machine.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from statistics import median_low

from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import TOWARD, Site
from crane_twin.planning.gc_pause import collector_paused
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.annealing import anneal
from crane_twin.planning.kernel.objective import SERVICE
from crane_twin.planning.kernel.records import OPENINGS, Problem
from crane_twin.planning.predict import BEST_SERVED, follow_order, links_from
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.bound import typical_time
from crane_twin.planning.solution import Solution
from crane_twin.planning.start import Start
from crane_twin.planning.waiting import waiting_at, waiting_places
from crane_twin.planning.window import split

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


def prepare_reorder() -> None:
    """Load the search's machine code, which takes a second, or some more to compile it once."""
    try:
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
