"""What `crane-twin schedule` gains in its default 10 s.

.venv/bin/python bench/schedule_quality.py
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from documented import Page
from workloads import SITE_FILES, SITES, random_list, references

from crane_twin import Site, Task, load_plan, save_tasks, verify
from crane_twin.planning.scheduling.compiled import compile_now


def main() -> None:
    compile_now()
    page = Page("performance.md")
    print("| List | As given | Scheduled | Gain | Lower bound | Reference |")
    for name, site, tasks, reference in references():
        page.check(f"| `{name}` {_schedule(site, tasks)} {reference:,.0f} s |")
    for name, site in SITES.items():
        tasks = random_list(site, 500, seed=0)
        page.check(f"| 500 random tasks, `{name}` site {_schedule(site, tasks)} |")
    page.conclude()


def _schedule(site: Site, tasks: list[Task]) -> str:
    """Run the command, check its plan, and return the cells of its row."""
    with tempfile.TemporaryDirectory() as folder:
        tasks_file, plan_file = Path(folder, "tasks.csv"), Path(folder, "plan.json")
        save_tasks(tasks, site, tasks_file)
        command = [sys.executable, "-m", "crane_twin", "schedule", tasks_file, "--out", plan_file]
        command += ["--site", SITE_FILES[site.name]]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        plan = load_plan(plan_file)
    assert not verify(site, tasks, plan, rescheduled=True)
    given, bound = map(float, re.findall(r"(?:As given|Lower bound): (\S+)", output))
    gain = 1 - plan.makespan / given
    return f"| {given:,.0f} s | {plan.makespan:,.0f} s | ~{gain:.1%} | {bound:,.0f} s |"


if __name__ == "__main__":
    main()
