"""Exhaustive search, and random task lists that share slots."""

from dataclasses import replace
from itertools import permutations, product

from support.yards import random_tasks

from crane_twin.model.errors import InputError
from crane_twin.model.precedence import slot_turns, workable_order
from crane_twin.planning.route import routes_for
from crane_twin.planning.timetable import StopTimer


def shortest_order(site, tasks, turns=None):
    """The least makespan over every order of the two cranes' stops, or inf if none is workable."""
    timer = StopTimer(routes_for(site, tasks, turns=turns))

    def best(table, left):
        if not left:
            return max(table.ends)
        longer = filter(None, (timer.extend(table, crane) for crane in (0, 1)))
        return min((best(extended, left - 1) for extended in longer), default=float("inf"))

    return best(timer.begin(), 2 * len(tasks))


def shortest_schedule(site, tasks):
    """The least makespan over every allocation, every list and every order of stops."""
    turns, makespans = slot_turns(tasks), []
    choices = [[replace(task, crane=crane) for crane in task.able_cranes(site)] for task in tasks]
    for allocated in product(*choices):
        lists = (permutations(t for t in allocated if t.crane == crane) for crane in (0, 1))
        for first, second in product(*lists):
            try:
                workable_order([_after_slot_users(t, turns) for t in first + second])
            except InputError:
                continue
            makespans.append(shortest_order(site, first + second, turns))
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
