"""How short and how quick `optimal` is, compiled, side by side with CP-SAT. Needs OR-Tools.

.venv/bin/python bench/optimal_policy.py
"""

import math
from functools import partial
from statistics import fmean

from cp_sat import cp_sat_bound
from yard_cases import SITES, best_time, conclude, random_list, yardsticks

from crane_twin import predict, verify
from crane_twin.planning.scheduling.compiled import compile_now

SOLVER_SECONDS = 10.0


def main() -> None:
    compile_now()
    given = yardsticks()
    cases = [(case.name, case.site, case.tasks) for case in given] + [
        (f"{name} {count}{'c' * constrained} #{seed}", site, tasks)
        for name, site in SITES.items()
        for count, seeds in ((20, range(3)), (40, range(2)))
        for constrained in (False, True)
        for seed in seeds
        for tasks in [random_list(site, count, 10 * count + seed, constrained=constrained)]
    ]
    print("c: with releases and `after`. >: CP-SAT was stopped, so its bound gives no gap.")
    print(f"{'case':17}    study   optimal    CP-SAT    gap   optimal     CP-SAT   ratio")
    makespans, gaps, sound = [], [], True
    ratios, times = [], []  # At 40 tasks: of plain lists, and of those with releases and `after`
    for name, site, tasks in cases:
        plan, by_rule = predict(site, tasks), predict(site, tasks, "study").makespan
        seconds = best_time(partial(predict, site, tasks), 20)
        bound = cp_sat_bound(site, tasks, SOLVER_SECONDS)
        gap = plan.makespan / bound.makespan - 1 if bound.proven else math.nan
        ratio = bound.seconds / seconds
        print(
            f"{name:17}{by_rule:9.1f}{plan.makespan:10.1f}{bound.makespan:10.1f}{gap:7.2%}"
            f"{1000 * seconds:7.1f} ms {' ' if bound.proven else '>'}{1000 * bound.seconds:6.0f} ms"
            f"{ratio:8.0f}",
            flush=True,
        )
        sound &= not verify(site, tasks, plan) and bound.makespan <= plan.makespan <= by_rule + 1e-6
        makespans.append(plan.makespan)
        gaps += [gap] * bound.proven
        if len(tasks) == 40 and any(task.release or task.after for task in tasks):
            times.append(1000 * seconds)
        elif len(tasks) == 40:
            ratios.append(ratio)

    stated = [makespan / case.bound - 1 for makespan, case in zip(makespans, given, strict=False)]
    conclude(
        (
            f"above the yardsticks' bounds: {max(stated):.2%} at most, {fmean(stated):.2%} on "
            "average (targets: 1.5%, 0.7%)",
            max(stated) <= 0.015 and fmean(stated) <= 0.007,
        ),
        (
            f"above {len(gaps)} proven CP-SAT bounds: {max(gaps):.2%} at most, {fmean(gaps):.3%} "
            "on average (targets: 1.5%, 0.7%)",
            max(gaps) <= 0.015 and fmean(gaps) <= 0.007,
        ),
        ("every plan is valid, no shorter than the bound and no longer than `study`", sound),
        (
            f"at 40 tasks: {min(ratios):.0f} to {max(ratios):.0f} times as fast as CP-SAT "
            "(target: 100)",
            min(ratios) >= 100,
        ),
        (
            f"with releases and `after`: {max(times):.1f} ms at most (target: 10 ms)",
            max(times) <= 10,
        ),
    )


if __name__ == "__main__":
    main()
