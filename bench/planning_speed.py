"""The study's rule against real time, and how both policies grow with the list. For Linux.

.venv/bin/python bench/planning_speed.py
"""

import re
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median_low

from yard_cases import SITES, best_time, conclude, random_list, yardsticks

from crane_twin import predict

SHORT, LONG, ROUNDS = 1_000, 10_000, 3


def main() -> None:
    _, site, tasks, *_ = yardsticks()[0]
    seconds = best_time(lambda: predict(site, tasks, "study"), 200)
    pace = predict(site, tasks, "study").makespan / seconds
    text = f"study, 20 tasks: {1000 * seconds:.2f} ms, {pace:,.0f} times real time"
    checks = [(f"{text} (target: 500,000)", pace >= 500_000)]

    print("policy     tasks  CPU time  peak memory")
    for policy in "study", "optimal":
        runs = [[_in_new_process(policy, count) for count in (SHORT, LONG)] for _ in range(ROUNDS)]
        short, long = (median_low(results) for results in zip(*runs, strict=True))
        for count, (seconds, peak) in (SHORT, short), (LONG, long):
            print(f"{policy:8}{count:8,}{seconds:8.2f} s{peak:10.0f} MB", flush=True)
        slower, larger = long[0] / short[0], long[1] / short[1]
        text = f"{policy}: time grows {slower:.1f}-fold and memory {larger:.1f}-fold"
        checks.append((f"{text} (target: 12)", max(slower, larger) <= 12))
        checks.append((f"{policy}: {long[1]:.0f} MB (target: 500)", long[1] < 500))
    conclude(*checks)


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
