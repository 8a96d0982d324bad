"""`StopTimer.extend` for cranes that start at home, on arrays that Numba can compile.

The search thereby ranks orders by the very times that the plan will have.
"""

from __future__ import annotations

import math

import numpy as np

from crane_twin.model.motion import travel_time
from crane_twin.planning.headway import headway
from crane_twin.planning.scheduling.problem import CRANE, DROP, Integers, Problem, Records

# One for each position in an order. `previous` and `other` are the positions of the crane's own
# and the other crane's last stop before it. `floor` is the depth to which the other must fall.
VISIT = np.dtype(
    [(name, np.float64) for name in ("depth", "wait_at", "depart", "start", "end", "floor")]
    + [("previous", np.int64), ("other", np.int64)]
)


def blank_visits(problem: Problem, count: int) -> Records:
    """Return the visits of an order, with only the two homes filled in."""
    visits = np.zeros(count, VISIT)
    first, second = problem.calls["depth"][:2]
    visits[0] = first, first, -math.inf, 0, 0, second, -1, 0
    visits[1] = second, second, -math.inf, 0, 0, first, -1, 0
    return visits


def time_stop(
    problem: Problem, order: Integers, positions: Integers, visits: Records, index: int
) -> None:
    """Time the stop at a position, after all before it. `positions` is indexed by stop."""
    code, last, visit = order[index], visits[index - 1], visits[index]
    if (order[index - 1] ^ code) & CRANE:
        previous, other = last["other"], index - 1
        own_floor, other_floor = last["floor"], last["depth"]
    else:
        previous, other = index - 1, last["other"]
        own_floor, other_floor = last["depth"], last["floor"]
    call, own = problem.calls[code], visits[previous]
    depth, speed, rate = call["depth"], call["speed"], call["rate"]
    wait_at = min(own_floor, depth)
    visit["previous"], visit["other"] = previous, other
    visit["depth"], visit["wait_at"] = depth, wait_at
    visit["floor"] = min(other_floor, -depth - problem.distance)
    visit["depart"] = own["end"]
    if own["depth"] > wait_at:
        visit["depart"] += travel_time(own["depth"] - wait_at, speed, rate)
    start = visit["depart"]
    if depth > wait_at:
        _follow(problem, order, visits, index)
        start = visit["depart"] + travel_time(depth - wait_at, speed, rate)
    across = abs(call["y"] - problem.calls[order[previous]]["y"])
    trolley_time = travel_time(across, call["trolley_speed"], call["trolley_rate"])
    start = max(start, own["end"] + trolley_time, call["release"])
    for link in range(problem.first_link[code >> 1], problem.first_link[(code >> 1) + 1]):
        start = max(start, visits[positions[problem.links[link]]]["end"])
    visit["start"], visit["end"] = start, start + call["duration"]


def _follow(problem: Problem, order: Integers, visits: Records, index: int) -> None:
    """Put off the departure for a stop until the rise to it is clear."""
    visit, call = visits[index], problem.calls[order[index]]
    rise = visit["wait_at"], visit["depth"], call["speed"], call["rate"]
    other, floor = visit["other"], visit["floor"]
    while other >= 0:
        ahead = visits[other]
        line, free_at = -ahead["depth"] - problem.distance, ahead["end"] + problem.time_margin
        if line < visit["depth"]:
            onward = problem.calls[order[other] ^ DROP]
            speed, rate = onward["speed"], onward["rate"]
            # No headway is longer than the leader's whole way out, and most are long past.
            if free_at + travel_time(visit["depth"] - line, speed, rate) > visit["depart"]:
                if other == visit["other"]:
                    floor = min(floor, _next_depth(problem, order, index))
                fall = line, -floor - problem.distance, speed, rate
                lead = headway(fall, rise, problem.braking, visit["wait_at"])
                visit["depart"] = max(visit["depart"], free_at + lead)
        if ahead["depart"] + problem.time_margin <= visit["depart"]:
            return
        floor, other = ahead["wait_at"], ahead["previous"]


def _next_depth(problem: Problem, order: Integers, index: int) -> float:
    """Return the depth of the other crane's first stop after a position."""
    for later in range(index + 1, len(order)):
        if (order[later] ^ order[index]) & CRANE:
            return float(problem.calls[order[later]]["depth"])
    return math.inf
