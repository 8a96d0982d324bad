"""What one call of the live search costs, however long the queue.

.venv/bin/python bench/reorder_cost.py
"""

from functools import partial
from unittest.mock import patch

from documented import Page
from workloads import SITES, best_time, random_list

from crane_twin.model.moves import Move
from crane_twin.model.precedence import stack_turns
from crane_twin.planning import reorder as live


def main() -> None:
    live.prepare_reorder()
    site, searches = SITES["stacking"], {}
    print("queued  whole call  of which the search")
    for count in 10, 100, 1000:
        tasks = random_list(site, count, seed=0)
        choices = {task.id: task.able_cranes(site) for task in tasks}
        moves = [Move.of(task) for task in tasks]
        call = partial(live.reorder, site, moves, choices=choices, turns=stack_turns(site, tasks))
        with patch.object(live, "_search", wraps=live._search) as search:
            whole = best_time(call, 5)
        searches[count] = best_time(partial(live._search, *search.call_args.args), 5)
        print(f"{count:6}{1000 * whole:9.0f} ms{1000 * searches[count]:18.0f} ms")
    growth = searches[1000] / searches[100]
    page = Page("performance.md")
    page.check(f"the search takes {growth:.1f} times as long", relative=0.35)
    page.conclude()


if __name__ == "__main__":
    main()
