"""How quickly `crane-twin shift` plays the busy streams: `python bench/shift_speed.py`.

Times are the CPU time of the whole command, start-up included, once the search is compiled.
Under `in_order` each is the least of three runs, as a shared machine varies by a quarter.
"""

import re
import resource
import subprocess
import sys
from pathlib import Path

from yard_cases import SITE_FILES, conclude

CASES = Path(__file__).with_name("cases")
STREAMS = {"stacking_busy": "stacking", "stacking_peak": "stacking", "study_busy": "study"}
LEAST_SPEED, MOST_SECONDS = 2000, 30


def play(stream: str, dispatch: str) -> tuple[float, float]:
    """Return the simulated seconds and the CPU seconds of one run."""
    line = [sys.executable, "-m", "crane_twin", "shift", CASES / f"shift_{stream}.csv"]
    line += ["--site", SITE_FILES[STREAMS[stream]], "--dispatch", dispatch]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run = subprocess.run(line, capture_output=True, text=True, check=True)
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return float(re.findall(r"Executed makespan: ([\d.]+)", run.stdout)[0]), spent


def main() -> None:
    play(next(iter(STREAMS)), "reorder")
    checks = []
    for stream in STREAMS:
        simulated, spent = min(play(stream, "in_order") for _ in range(3))
        speed = simulated / spent
        text = f"{stream}, in_order: {spent:.1f} s, {speed:,.0f} times real time"
        checks.append((f"{text} (target: {LEAST_SPEED:,})", speed >= LEAST_SPEED))
        _, spent = play(stream, "reorder")
        text = f"{stream}, reorder: {spent:.1f} s (target: {MOST_SECONDS} s)"
        checks.append((text, spent < MOST_SECONDS))
    conclude(*checks)


if __name__ == "__main__":
    main()
