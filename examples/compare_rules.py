"""Compare three dispatch rules over many random shifts, and draw the figure.

python examples/compare_rules.py [FIGURE.pdf] [SEEDS]
"""

import sys
from statistics import fmean

from matplotlib.figure import Figure

import crane_twin


def nearest_first(view):
    """Each crane takes the picks on its half of the rail, the nearest to where it is free first."""
    middle = sum(view.site.runway) / 2

    def crane(task):
        return 0 if task.origin.x < middle else 1

    def way(task):
        return abs(task.origin.x - view.cranes[crane(task)].free_place.x)

    return [(task.id, crane(task)) for task in sorted(view.waiting, key=way)]


def cheapest_insertion(view):
    """Add the tasks by due time, each on the crane that makes the order cheapest."""
    order = []
    for task in sorted(view.waiting, key=lambda task: task.due):
        options = ([*order, (task.id, crane)] for crane in (0, 1))
        order = min(options, key=lambda option: view.price(option).service)
    return order


RULES = {
    "in_order": "in_order",
    "nearest first": nearest_first,
    "cheapest insertion": cheapest_insertion,
}


def main(path="rules.pdf", seeds=20):
    site = crane_twin.load_site("stacking")
    turn_times = {name: [] for name in RULES}
    for seed in range(int(seeds)):
        tasks = crane_twin.random_tasks(site, 30, seed=seed, per_hour=36, due_after=600)
        for name, rule in RULES.items():
            result = crane_twin.shift(site, tasks, dispatch=rule)
            turn_times[name].append(result.summary["mean_turn_time"])
    for name, times in turn_times.items():
        print(f"{name}: mean turn time {fmean(times):.0f} s")

    figure = Figure(figsize=(13, 4.5), layout="constrained")
    spread, diagram = figure.subplots(1, 2, width_ratios=(1, 2))
    spread.boxplot(list(turn_times.values()))
    spread.set(xticklabels=list(RULES), ylabel="Mean turn time (s)")
    result.draw(diagram)
    figure.savefig(path)


if __name__ == "__main__":
    main(*sys.argv[1:])
