"""How the time and memory of both policies grow with the list. For Linux.

.venv/bin/python bench/planning_speed.py
"""

import re
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median_low

from documented import Page
from workloads import SITES, best_time, random_list, references

from crane_twin import predict

SHORT, LONG, ROUNDS = 1_000, 10_000, 3


def main() -> None:
    page = Page("performance.md")
    _, site, tasks, _ = references()[0]
    print("| Policy | 20 tasks | 1,000 tasks | 10,000 tasks |")
    for policy in "study", "optimal":
        seconds = best_time(partial(predict, site, tasks, policy), 20)
        row = f"| `{policy}` | ~{1000 * seconds:.0f} ms |"
        for count in SHORT, LONG:
            seconds, peak = median_low(_in_new_process(policy, count) for _ in range(ROUNDS))
            row += f" ~{seconds:.2f} s, {peak:.0f} MB |"
        page.check(row, relative=0.25)
    page.conclude()


def _in_new_process(policy: str, count: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, policy, count).result()


def _measure(policy: str, count: int) -> tuple[float, float]:
    """Return the CPU seconds for a whole plan, and the process's peak memory in MB."""
    tasks = random_list(SITES["study"], count, seed=0)
    began = time.process_time()
    predict(SITES["study"], tasks, policy)
    seconds = time.process_time() - began
    kibibytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return seconds, int(kibibytes) * 1024 / 1e6


if __name__ == "__main__":
    main()
