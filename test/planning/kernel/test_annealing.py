import random
from dataclasses import replace

import pytest
from support.orders import tasks_sharing_slots
from support.yards import as_moves, random_site

from crane_twin import verify
from crane_twin.model.precedence import stack_turns
from crane_twin.planning.allocation import allocate
from crane_twin.planning.kernel.annealing import anneal
from crane_twin.planning.kernel.forms import PLAIN
from crane_twin.planning.kernel.objective import MAKESPAN, SERVICE
from crane_twin.planning.kernel.records import OPENINGS
from crane_twin.planning.predict import follow_order
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.rules import in_turn, links_of
from crane_twin.planning.scheduling.schedule import service


def random_chain(form, seed):
    rng = random.Random(seed)
    site = random_site(rng)
    tasks = [
        replace(task, priority=rng.choice([1, 1, 4]), due=rng.choice([None, rng.uniform(0, 500)]))
        for task in tasks_sharing_slots(rng, site, rng.randint(1, 14))
    ]
    turns = stack_turns(site, tasks)
    listed = allocate(site, in_turn(as_moves(tasks), turns))
    choices = {task.id: task.able_cranes(site) for task in tasks}
    routes = Routes(site, listed, links=links_of(tasks, turns), choices=choices)
    order = [codes[0] for codes in routes.lists] + list(routes.codes.values())
    problem = form.problem(routes.problem())
    return tasks, routes, problem, form.chain(problem, order, str(seed))


@pytest.mark.parametrize("seed", range(100))
def test_every_order_reached_is_a_valid_plan_with_the_planners_own_times(machine_code, seed):
    tasks, routes, problem, chain = random_chain(machine_code, seed)
    site, turns = routes.site, stack_turns(routes.site, tasks)
    for temperature, objective in (1000.0, MAKESPAN), (30.0, SERVICE), (1.0, MAKESPAN):
        value = machine_code.run(anneal, problem, objective, chain, temperature, 1000, 50.0)
        codes = chain.order[OPENINGS:].tolist()
        chosen, order = (
            Routes(site, routes.picked(codes), links=links_of(tasks, turns)),
            list(map(routes.key, codes)),
        )
        solution = follow_order(chosen, chosen.problem(), order)
        plan = solution.plan()
        assert verify(site, tasks, plan, rescheduled=True) == []
        assert stack_turns(site, in_turn(chosen.moves, turns)) == turns
        ends = {(s.task, s.kind): s.end for crane in plan.cranes for s in crane.stops}
        assert [ends[stop] for stop in order] == pytest.approx(chain.timings["end"][OPENINGS:])
        assert value == pytest.approx(service(solution) if objective is SERVICE else plan.makespan)


@pytest.mark.parametrize("objective", [MAKESPAN, SERVICE])
@pytest.mark.parametrize("seed", range(3))
def test_python_and_machine_code_make_the_same_moves(machine_code, seed, objective):
    outcomes = []
    for form in machine_code, PLAIN:
        *_, problem, chain = random_chain(form, seed)
        outcomes.append(
            (form.run(anneal, problem, objective, chain, 10.0, 1000, 50.0), list(chain.order))
        )
    assert machine_code.compiled
    assert outcomes[0] == outcomes[1]
