"""What `crane-twin schedule` gains in its default 10 s.

.venv/bin/python bench/schedule_quality.py
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

from yard_cases import SITE_FILES, SITES, conclude, random_list, yardsticks

from crane_twin import Site, Task, load_plan, save_tasks, verify
from crane_twin.planning.scheduling.compiled import compile_now


def main() -> None:
    compile_now()
    print(f"{'case':14} as given  scheduled   gain  lower bound  wall time  reference")
    gaps, gains = [], []
    for case in yardsticks():
        _, makespan = _schedule(case.name, case.site, case.tasks)
        gaps.append(makespan / case.best_rescheduled - 1)
        print(f"{case.best_rescheduled:11.1f} ({gaps[-1]:+.1%})", flush=True)
    for name, site in SITES.items():
        given, makespan = _schedule(f"{name} 500", site, random_list(site, 500, seed=0))
        gains.append(1 - makespan / given)
        print(flush=True)
    conclude(
        (f"{fmean(gaps):+.1%} from the references on average (target: +2%)", fmean(gaps) <= 0.02),
        (f"500 tasks: a gain of {min(gains):.1%} at least (target: any)", min(gains) > 0.001),
    )


def _schedule(name: str, site: Site, tasks: list[Task]) -> tuple[float, float]:
    """Run the command, check its plan and begin a row. Return the given and the new makespan."""
    with tempfile.TemporaryDirectory() as folder:
        tasks_file, plan_file = Path(folder, "tasks.csv"), Path(folder, "plan.json")
        save_tasks(tasks, site, tasks_file)
        command = [sys.executable, "-m", "crane_twin", "schedule", tasks_file, "--out", plan_file]
        command += ["--site", SITE_FILES[site.name]]
        began = time.perf_counter()
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        seconds = time.perf_counter() - began
        plan = load_plan(plan_file)
    if faults := verify(site, tasks, plan, rescheduled=True):
        sys.exit(f"{name}: {faults[0]}")
    given, bound = map(float, re.findall(r"(?:As given|Lower bound): (\S+)", output))
    gain = 1 - plan.makespan / given
    row = f"{name:14}{given:9.1f}{plan.makespan:11.1f}{gain:7.1%}{bound:13.1f}{seconds:9.1f} s"
    print(row, end="")
    return given, plan.makespan


if __name__ == "__main__":
    main()
