"""Run the study's tasks through the soft PLC, and compare executed with predicted makespan.

    python bench/plc_makespan.py [modbus] [opcua] [s7]

The exit status is 1 unless every run finishes within 3%.
"""

import re
import subprocess
import sys
import time

from crane_twin.plc.connection import PROTOCOLS
from crane_twin.resources import shipped

TOLERANCE = 3.0  # percent


def within_tolerance(protocol: str) -> bool:
    tasks = str(shipped("config") / "study_tasks.csv")
    line = [sys.executable, "-m", "crane_twin", "sim", tasks, "--plc", protocol, "--speed", "1e6"]
    start = time.monotonic()
    run = subprocess.run(line, stdout=subprocess.PIPE, text=True, check=False)
    print(f"{protocol}, in {time.monotonic() - start:.0f} s of wall time\n{run.stdout}", flush=True)
    error = re.search(r"Executed makespan: .*\((.*)%\)", run.stdout)
    return run.returncode == 0 and error is not None and abs(float(error[1])) <= TOLERANCE


if __name__ == "__main__":
    results = [within_tolerance(protocol) for protocol in sys.argv[1:] or PROTOCOLS]
    sys.exit(not all(results))
