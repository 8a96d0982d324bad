"""Executed against predicted makespan on the real graph: `python bench/live_makespan.py [RUN...]`.

A run is a sample site on the simulator, such as `study`; the same with cranes that miss, lag and
read wrongly within the tolerances, such as `study-imperfect`; or a protocol, for the study's site
through the soft PLC.
"""

import re
import subprocess
import sys
import time

from yard_cases import conclude

from crane_twin.plc.connection import PROTOCOLS
from crane_twin.resources import shipped

SITES = "study", "stacking", "factory"
IMPERFECT = "short=0.03,overshoot=0.03,lag=0.2,noise=0.01,speed_offset=0.013,delay=0.2"


def check(name: str) -> tuple[str, bool]:
    site, options, target = name.removesuffix("-imperfect"), [], 0.5
    if name in PROTOCOLS:
        site, options, target = "study", ["--plc", name], 3.0
    elif name != site:
        options, target = ["--disturb", IMPERFECT], 3.0
    config = shipped("config")
    line = [sys.executable, "-m", "crane_twin", "sim", config / f"{site}_tasks.csv", *options]
    line += ["--site", config / f"{site}_site.yaml", "--speed", "1e6"]
    start = time.monotonic()
    run = subprocess.run(line, stdout=subprocess.PIPE, text=True, check=False)
    print(f"{name}, in {time.monotonic() - start:.0f} s of wall time\n{run.stdout}", flush=True)
    error = re.search(r"Executed makespan: .*\((.*)%\)", run.stdout)
    if run.returncode or error is None:
        return f"{name}: did not finish", False
    return f"{name}: {error[1]}% (target: {target}%)", abs(float(error[1])) <= target


if __name__ == "__main__":
    conclude(
        *map(check, sys.argv[1:] or [*SITES, *(f"{site}-imperfect" for site in SITES), *PROTOCOLS])
    )
