"""Run blocks with load types, zones and lanes through seeded faults.

.venv/bin/python bench/terminal_runs.py [RUNS]
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.terminal_trial import terminal_trial


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=500)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    parser.add_argument("--show", type=int, metavar="SEED", help="tell the story of one run")
    given = parser.parse_args()
    if given.show is not None:
        terminal_trial(given.show, log=print)
        return 0
    with ProcessPoolExecutor(given.jobs) as pool:
        counts = sum(pool.map(run, range(given.first, given.first + given.runs)), Counter[str]())
    failed = counts.pop("failed runs", 0)
    print(", ".join(f"{count:,} {what}" for what, count in counts.most_common()))
    print(f"{failed} of {given.runs:,} runs failed")
    return int(failed > 0)


def run(seed: int) -> Counter[str]:
    try:
        return Counter(terminal_trial(seed))
    except AssertionError as error:
        print(f"seed {seed}: {str(error)[:600]}", flush=True)
        return Counter({"failed runs": 1})


if __name__ == "__main__":
    sys.exit(main())
