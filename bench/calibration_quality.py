"""How well, and how quickly, `crane-twin calibrate` fits the tests' lagging cranes.

    .venv/bin/python bench/calibration_quality.py

Each crane is calibrated on a trace of 30 tasks. Three other lists are then run and predicted.
"""

import resource
import subprocess
import sys
import tempfile
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

from documented import Page

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.calibration import lagging_trace, log_of, sample_site, tasks_apart
from support.lagging_crane import Flaws, run, write_columns

from crane_twin.calibration.fit import calibrate
from crane_twin.planning.predict import predict

CASES = [
    ("Stacking", "stacking", {}),
    ("Stacking, a lag of 1.2 s", "stacking", {"lag": 1.2}),
    ("Stacking, 20 mm of noise", "stacking", {"noise": 0.02}),
    ("Stacking, a row a second", "stacking", {"period": 1.0}),
    ("Study", "study", {}),
    ("Factory", "factory", {}),
]
ROWS = 1_000_000


def accuracy(name, flaws):
    site, trace = sample_site(name), lagging_trace(name, **flaws)
    lists = [tasks_apart(site, seed) for seed in (2, 3, 4)]
    real = [run(site, tasks, replace(Flaws(**flaws), period=100))[0] for tasks in lists]
    fitted = (calibrate(site, log_of(trace, without)).site for without in ((), ("loaded",)))
    for each in site, *fitted:
        errors = (predict(each, t).makespan / r - 1 for t, r in zip(lists, real, strict=True))
        yield f"{max(errors, key=abs):+.1%}"


def cpu_seconds(folder):
    columns = {name: islice(cycle(values), ROWS) for name, values in lagging_trace().items()}
    columns["time"] = (f"{row / 5:.1f}" for row in range(ROWS))
    command = [sys.executable, "-m", "crane_twin", "calibrate", "--site", "stacking_site.yaml"]
    command += [write_columns(folder / "trace.csv", columns), "--out", folder / "new.yaml"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main():
    page = Page("calibration.md")
    print("| Site and log | As filed | Calibrated | With no load signal |")
    for label, name, flaws in CASES:
        page.check(f"| {label} | {' | '.join(accuracy(name, flaws))} |", absolute=0.3)
    with tempfile.TemporaryDirectory() as folder:
        print(f"{ROWS:,} rows: {cpu_seconds(Path(folder)):.1f} s of CPU time")
    page.conclude()


if __name__ == "__main__":
    main()
