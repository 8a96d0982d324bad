"""Exhaustive search, and random task lists that share slots."""

from dataclasses import replace
from itertools import permutations, product

from support.yards import as_moves, random_tasks

from crane_twin.model.errors import InputError
from crane_twin.model.precedence import stack_turns, workable_order
from crane_twin.planning.kernel.lists import extend
from crane_twin.planning.kernel.records import EMPTY, OPENINGS, Timing
from crane_twin.planning.kernel.timing import begin
from crane_twin.planning.predict import links_from
from crane_twin.planning.route import Routes


def every_timetable(site, tasks, turns=None):
    """Yield, for every workable order of the two cranes' stops, when each task's drop ends."""
    routes = Routes(site, as_moves(tasks), links=links_from(turns))
    problem = routes.problem()
    timings = [Timing() for _ in range(OPENINGS + problem.untimed)]
    begin(problem, timings)

    def onward(table):
        if table == len(timings) - 1:
            yield {routes.move(timing.code).id: timing.end for timing in timings[OPENINGS:]}
            return
        for crane in 0, 1:
            if extend(problem, timings, table, crane, table + 1):
                yield from onward(table + 1)

    return onward(EMPTY)


def makespan(ends):
    return max(ends.values())


def shortest_order(site, tasks, turns=None, measure=makespan):
    """The least makespan over every order of the two cranes' stops, or inf if none is workable."""
    return min(map(measure, every_timetable(site, tasks, turns)), default=float("inf"))


def shortest_schedule(site, tasks, measure=makespan):
    """The least makespan over every allocation, every list and every order of stops."""
    turns, makespans = stack_turns(site, tasks), []
    choices = [[replace(task, crane=crane) for crane in task.able_cranes(site)] for task in tasks]
    for allocated in product(*choices):
        lists = (permutations(t for t in allocated if t.crane == crane) for crane in (0, 1))
        for first, second in product(*lists):
            try:
                workable_order([_after_slot_users(t, turns) for t in first + second])
            except InputError:
                continue
            makespans.append(shortest_order(site, first + second, turns, measure))
    return min(makespans)


def _after_slot_users(task, turns):
    users = (earlier for (name, _), (earlier, _) in turns.items() if name == task.id != earlier)
    return replace(task, after=(*task.after, *users))


def tasks_sharing_slots(rng, site, count):
    """Tasks with every option, half of whose places are one of a few numbered slots."""
    low, high = site.span(1)[0], site.span(0)[1]
    tasks = random_tasks(rng, site, count)
    slots = [
        replace(task.origin, name=str(number), x=rng.uniform(low, high), slot=number)
        for number, task in enumerate(tasks[: 1 + count // 2], 1)
    ]

    def place(given):
        return rng.choice(slots) if rng.random() < 0.5 else given

    return [replace(t, origin=place(t.origin), destination=place(t.destination)) for t in tasks]
