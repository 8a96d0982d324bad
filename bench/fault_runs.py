"""Run the closed loop through seeded faults: `python bench/fault_runs.py [RUNS]`.

Then plant each deliberate bug, to show that the same runs can fail.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.fault_trial import fault_trial, seeds_for
from support.trial.bugs import BUGS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--with-bugs", type=int, default=200, help="runs with each bug")
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    parser.add_argument("--show", type=int, metavar="SEED", help="tell the story of one run")
    given = parser.parse_args()
    if given.show is not None:
        faults = fault_trial(given.show, log=print).faults
        print(*faults, sep="\n")
        return int(bool(faults))
    with ProcessPoolExecutor(given.jobs) as pool:
        passed = run_seeds(pool, range(given.first, given.first + given.runs))
        caught = [plant(pool, bug, given.with_bugs) for bug in BUGS if given.with_bugs]
    return int(not (passed and all(caught)))


def run_seeds(pool: ProcessPoolExecutor, seeds: range) -> bool:
    counts: Counter[str] = Counter()
    failed, clearance = 0, float("inf")
    for seed, outcome in zip(seeds, pool.map(fault_trial, seeds, chunksize=20), strict=True):
        counts += outcome.counts
        clearance = min(clearance, outcome.clearance)
        if outcome.faults:
            failed += 1
            print(f"seed {seed}: {outcome.faults[0]}", flush=True)
    print(", ".join(f"{count:,} {what}" for what, count in counts.most_common()))
    print(f"least gap beyond the distance: {clearance:+.4f} m")
    print(f"{failed} of {len(seeds):,} runs failed")
    return not failed


def plant(pool: ProcessPoolExecutor, bug: str, runs: int) -> bool:
    seeds = seeds_for(bug, runs)
    outcomes = pool.map(partial(fault_trial, bug=bug), seeds, chunksize=4)
    found = sum(any(f.startswith(BUGS[bug].fault) for f in o.faults) for o in outcomes)
    print(f"with {bug}: {found} of {len(seeds)} runs find it")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
