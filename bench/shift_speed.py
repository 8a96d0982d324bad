"""How quickly `crane-twin shift` plays the busy streams, side by side with commit 9cc7445.

    git worktree add ../released 9cc7445
    .venv/bin/python bench/shift_speed.py ../released

Times are the CPU time of the whole command, start-up included, once the search is compiled.
Under `in_order` each is the least of three runs, as a shared machine varies by a quarter.
"""

import re
import resource
import subprocess
import sys
from pathlib import Path

from yard_cases import SITE_FILES, conclude

CASES = Path(__file__).resolve().with_name("cases")
HERE = CASES.parents[1]
STREAMS = {"stacking_busy": "stacking", "stacking_peak": "stacking", "study_busy": "study"}
LEAST_GAIN, MOST_SECONDS = 3, 30


def play(checkout: Path, stream: str, dispatch: str) -> tuple[float, float]:
    """Return the CPU seconds and the simulated seconds of one run."""
    line = [sys.executable, "-m", "crane_twin", "shift", CASES / f"shift_{stream}.csv"]
    line += ["--site", SITE_FILES[STREAMS[stream]].resolve(), "--dispatch", dispatch]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run = subprocess.run(line, cwd=checkout, capture_output=True, text=True, check=True)
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return spent, float(re.findall(r"Executed makespan: ([\d.]+)", run.stdout)[0])


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    play(HERE, next(iter(STREAMS)), "reorder")
    checks = []
    for stream in STREAMS:
        pairs = [[play(at, stream, "in_order") for at in (HERE, Path(sys.argv[1]))] for _ in "123"]
        (spent, simulated), (was, _) = map(min, zip(*pairs, strict=True))
        text = (
            f"{stream}, in_order: {spent:.2f} s, {simulated / spent:,.0f} times real time; "
            f"{was / spent:.1f} times as fast as its {was:.2f} s (target: {LEAST_GAIN})"
        )
        checks.append((text, was / spent >= LEAST_GAIN))
        spent, _ = play(HERE, stream, "reorder")
        text = f"{stream}, reorder: {spent:.1f} s (target: {MOST_SECONDS} s)"
        checks.append((text, spent < MOST_SECONDS))
    conclude(*checks)


if __name__ == "__main__":
    main()
