"""`schedule` beside a CP-SAT model that also chooses allocation and order. Needs OR-Tools.

.venv/bin/python bench/search_or_solver.py

The solver is favoured: it has every core, it may use a slot out of list order, and its lists are
timed afterwards by `predict`. The model is for lists without releases or `after`.
"""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, product

from documented import Page
from ortools.sat.python import cp_model
from workloads import references

from crane_twin import Site, Task, predict, schedule
from crane_twin.model.site import Place
from crane_twin.model.task import STOP_KINDS
from crane_twin.planning.scheduling.compiled import compile_now

SECONDS = 10.0


def main() -> None:
    compile_now()
    wins = []
    for name, site, tasks, _ in references():
        searched = schedule(site, tasks, time_limit=SECONDS).plan.makespan
        solved = predict(site, solve(site, tasks)).makespan
        print(f"{name}: {searched:.1f} s, and by CP-SAT {solved:.1f} s", flush=True)
        wins.append(searched < solved)
    page = Page("performance.md")
    page.check(f"longer plans for {sum(wins)} of the {len(wins)} named lists")
    page.conclude()


def solve(site: Site, tasks: Sequence[Task]) -> list[Task]:
    """Return the best list found, or the given one. Times are whole seconds."""
    model, horizon = cp_model.CpModel(), math.ceil(1.2 * predict(site, tasks).makespan)
    stops = list(product(tasks, STOP_KINDS))
    start = {stop: model.new_int_var(0, horizon, "") for stop in stops}
    second = {task: model.new_bool_var("") for task in tasks}
    on = [{task: ~second[task] for task in tasks}, second]
    makespan = model.new_int_var(0, horizon, "")

    def end(task: Task, kind: str, crane: int) -> cp_model.LinearExprT:
        return start[task, kind] + round(task.stop_time(site, crane, kind))

    for crane, limits in enumerate(site.cranes):

        def travel(here: Place, there: Place, loaded: bool, limits=limits) -> int:
            gantry = limits.gantry.travel_time(there.x - here.x, loaded)
            return round(max(gantry, limits.trolley.travel_time(there.y - here.y, loaded)))

        arcs = []
        for node, task in enumerate(tasks, 1):
            own, first = on[crane][task], model.new_bool_var("")
            arcs += [(node, node, ~own), (0, node, first), (node, 0, model.new_bool_var(""))]
            carried = end(task, "pick", crane) + travel(task.origin, task.destination, True)
            model.add(start[task, "drop"] >= carried).only_enforce_if(own)
            model.add(makespan >= end(task, "drop", crane)).only_enforce_if(own)
            reached = travel(limits.home, task.origin, False)
            model.add(start[task, "pick"] >= reached).only_enforce_if(first)
        for (i, earlier), (j, later) in permutations(enumerate(tasks, 1), 2):
            arcs.append((i, j, model.new_bool_var("")))
            reached = end(earlier, "drop", crane) + travel(earlier.destination, later.origin, False)
            model.add(start[later, "pick"] >= reached).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)

    speed = max(crane.gantry.speed_empty for crane in site.cranes)
    for one, other in permutations(stops, 2):
        overlap = one[0].place(one[1]).x + site.separation.distance - other[0].place(other[1]).x
        if overlap > 0 and one[0] is not other[0]:
            both, leads = [on[0][one[0]], on[1][other[0]]], model.new_bool_var("")
            lag = round(overlap / speed)
            model.add(start[other] >= end(*one, 0) + lag).only_enforce_if(leads, *both)
            model.add(start[one] >= end(*other, 1) + lag).only_enforce_if(~leads, *both)

    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, os.cpu_count()
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return list(tasks)
    ordered = sorted(tasks, key=lambda task: solver.value(start[task, "pick"]))
    return [replace(task, crane=solver.value(second[task])) for task in ordered]


if __name__ == "__main__":
    main()
