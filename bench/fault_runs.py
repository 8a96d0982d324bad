"""Run the closed loop over a bad link, with restarts: `python bench/fault_runs.py [RUNS]`."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.fault_trial import fault_trial

WITHOUT_LIMITS = 500


def main(runs: int) -> int:
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(fault_trial, range(runs), chunksize=50))
        unlimited = list(pool.map(partial(fault_trial, limits=False), range(WITHOUT_LIMITS)))
    failed = {seed: outcome.faults for seed, outcome in enumerate(outcomes) if outcome.faults}
    for seed, faults in failed.items():
        print(f"seed {seed}: {'; '.join(faults)}")
    tasks, restarts = (sum(getattr(o, name) for o in outcomes) for name in ("tasks", "restarts"))
    print(f"{runs} runs, {tasks} tasks, {restarts} restarts: {len(failed)} runs failed")
    print(f"least gap beyond the distance: {min(o.clearance for o in outcomes):+.4f} m")
    breaches = sum(any("breach" in fault for fault in outcome.faults) for outcome in unlimited)
    print(f"with the limits off: {breaches} of {WITHOUT_LIMITS} runs breach separation")
    return int(bool(failed) or not breaches)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000))
