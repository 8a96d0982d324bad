import math
import random
from dataclasses import replace

import numpy as np
import pytest
from support.orders import tasks_sharing_slots
from support.yards import random_site

from crane_twin import verify
from crane_twin.model.precedence import slot_turns
from crane_twin.planning.allocation import allocate
from crane_twin.planning.scheduling.annealing import Chain, anneal
from crane_twin.planning.scheduling.compiled import inner_loop
from crane_twin.planning.scheduling.outcome import realise
from crane_twin.planning.scheduling.problem import HOMES, decode_order, encode, encode_order
from crane_twin.planning.scheduling.rules import links_of


def random_chain(seed):
    rng = random.Random(seed)
    site = random_site(rng)
    tasks = tasks_sharing_slots(rng, site, rng.randint(1, 14))
    steps = [((t.id, kind), t.crane) for t in allocate(site, tasks) for kind in ("pick", "drop")]
    problem = encode(site, [replace(task, crane=None) for task in tasks], links_of(tasks))
    chain = Chain.starting_at(problem, encode_order(tasks, steps), math.inf, seed)
    return site, tasks, problem, chain


@pytest.mark.parametrize("seed", range(100))
def test_every_order_reached_is_a_valid_plan_with_the_planners_own_times(seed):
    site, tasks, problem, chain = random_chain(seed)
    for temperature in (1000.0, 30.0, 1.0):
        inner_loop().run(problem, chain, temperature)
        steps = decode_order(tasks, chain.order)
        listed, plan = realise(site, tasks, slot_turns(tasks), steps)
        assert verify(site, tasks, plan, rescheduled=True) == []
        assert slot_turns(listed) == slot_turns(tasks)
        ends = {(s.task, s.kind): s.end for crane in plan.cranes for s in crane.stops}
        assert [ends[stop] for stop, _ in steps] == pytest.approx(chain.visits["end"][HOMES:])


@pytest.mark.parametrize("seed", range(3))
def test_python_and_machine_code_make_the_same_moves(seed):
    *_, problem, compiled = random_chain(seed)
    *_, interpreted = random_chain(seed)
    moves = inner_loop().run(problem, compiled, 10.0)
    with np.errstate(all="ignore"):
        anneal(problem, interpreted, 10.0, moves)
    assert inner_loop().compiled
    assert compiled.order.tolist() == interpreted.order.tolist()
