"""How short and how quick `optimal` is, compiled, side by side with CP-SAT. Needs OR-Tools.

.venv/bin/python bench/optimal_policy.py
"""

from functools import partial

from cp_sat import cp_sat_bound
from documented import Page
from workloads import SITES, best_time, random_list, references

from crane_twin import Site, Task, predict, verify
from crane_twin.planning.scheduling.compiled import compile_now

SOLVER_SECONDS = 60.0


def main() -> None:
    compile_now()
    page, gaps = Page("performance.md"), []
    print("| List | `study` | `optimal` | CP-SAT | Time of `optimal` | Time of CP-SAT |")
    for name, site, tasks, _ in references():
        gap, row = compare(site, tasks)
        page.check(f"| `{name}` {row}", relative=0.001)
        gaps.append(gap)
    given = len(gaps)
    for name, site in SITES.items():
        for count, seed in (20, 200), (20, 201), (20, 202), (40, 400), (40, 401):
            for constrained in False, True:
                gap, row = compare(site, random_list(site, count, seed, constrained=constrained))
                kind = "with releases and `after`" if constrained else "plain"
                print(f"| {name}, {count} tasks, {kind} {row.replace('~', '')}", flush=True)
                gaps.append(gap)
    page.check(
        f"On these and {len(gaps) - given} random lists, `optimal` is at most {max(gaps):.2%} "
        "above CP-SAT's proven optimum",
        absolute=0.02,
    )
    page.conclude()


def compare(site: Site, tasks: list[Task]) -> tuple[float, str]:
    """Return how far `optimal` is above the optimum, and the cells of the list's row."""
    plan, by_rule = predict(site, tasks), predict(site, tasks, "study").makespan
    seconds = best_time(partial(predict, site, tasks), 20)
    bound = cp_sat_bound(site, tasks, SOLVER_SECONDS)
    assert bound.proven, f"CP-SAT proved no optimum in {SOLVER_SECONDS:g} s"
    assert not verify(site, tasks, plan)
    assert bound.makespan <= plan.makespan <= by_rule + 1e-6
    return plan.makespan / bound.makespan - 1, (
        f"| {by_rule:.1f} s | {plan.makespan:.1f} s | {bound.makespan:.1f} s "
        f"| ~{1000 * seconds:.1f} ms | ~{1000 * bound.seconds:,.0f} ms |"
    )


if __name__ == "__main__":
    main()
