import os
import subprocess
import sys

FIRST_RUN = """
import math, signal
from crane_twin import load_site, load_tasks, schedule, verify
from crane_twin.resources import shipped

signal.signal(signal.SIGINT, signal.default_int_handler)
site = load_site()
tasks = load_tasks(shipped("config") / "study_tasks.csv", site)
seen = []

def watch(progress):
    seen.append(progress)
    if progress.compiled:
        signal.raise_signal(signal.SIGINT)

result = schedule(site, tasks, time_limit=math.inf, progress=watch)
assert verify(site, tasks, result.plan, rescheduled=True) == []
assert not seen[-2].compiled and seen[-1].compiled
assert result.plan.makespan <= seen[-2].makespan + 1e-5 < result.given_makespan
"""


def test_first_run_searches_while_it_compiles_even_with_no_place_for_a_cache(tmp_path):
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(sys.path),
        "TMPDIR": str(tmp_path),
        # As in a read-only install for a user without a home.
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": "",
    }
    subprocess.run([sys.executable, "-c", FIRST_RUN], env=environment, check=True, timeout=300)
    assert list(tmp_path.iterdir()) == []
