"""Show that each mechanism of the reference block in docs/plc_block.md has a test that needs it.

For each, one piece of the text is changed in a copy of the project, and the named test must fail.
Give words to run only the mechanisms that have one of them.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TESTS_FAILED = 1  # pytest's exit status

SWITCH = "failing_switch"
# The mechanism, its test, and the text with and without it.
ROWS = [
    (
        "Position against velocity",
        "failing_position",
        "NOT abandon AND ABS(surplus)",
        "FALSE AND 0",
    ),
    ("Position against the drive", "freezes_both", "stalled := unseen", "stalled := FALSE AND 0"),
    ("A switch must settle", SWITCH, "steady := lasted > needed", "steady := signal"),
    ("Landed too high", "snags", "hoist.position > highest_landing", "FALSE"),
    ("Landed in a flight", "sets_down_on", "highest_landing := NOWHERE", "waited := 0"),
    ("Lift-off", "found_only_after", "+ spreader.lift_off;", "+ 100000;"),
    ("Proving a landing", "before_the_locks", "SEL(proven, PROVING, TURNING)", "TURNING"),
    ("No landing", "finds_no_landing", "fault := FAULT_NO_LANDING;", "fault := 0;"),
    ("Creeping", "creeps_down", "MIN(hoist_speed, spreader.landing_speed)", "hoist_speed"),
    ("Below the expected height", "creeps_down", " - spreader.below", ""),
    ("The lock sensors disagree", "sticks_with_a_load", "NOT (agreed OR turns)", "FALSE"),
    ("Both lock sensors are on", "both_lock", "doubled.steady OR ", ""),
    ("All of turn_time", SWITCH, "driven >= spreader.turn_time", "TRUE"),
    ("Turning back", "turned_back", "phase := TURNING_BACK;", "phase := RAISING;"),
    (
        "Half turned",
        "stick_half",
        "fault := SEL(seated, FAULT_NO_L",
        "fault := 0 * SEL(seated, FAULT_NO_L",
    ),
    ("Turned by themselves", "by_themselves", "fault := FAULT_LOCKS_MOVED", "fault := 0"),
    ("No travel while landed", "lifts_off", " AND NOT resting.steady;", ";"),
    ("The loaded speed", "loaded_speed", "SEL(handler.carrying, ", "SEL(FALSE, "),
    ("A move has no height", "needs_no_height", "WITH_HOIST > ACTION_MOVE", "WITH_HOIST > 0"),
    ("Manual mode must settle", "acknowledges_no", "IF by_hand.steady", "IF mode = MODE_MANUAL"),
    ("A jump of the clock", "before_a_stop", " OR elapsed > longest_scan", ""),
    ("The first scan", "before_a_stop", "restart := first_scan OR", "restart :="),
    ("A clock that sticks", "clock_that_stands", " OR stood > MOST_SCANS", ""),
]


def run_test(name: str, folder: Path) -> int:
    line = sys.executable, "-B", "-m", "pytest", "-x", "-k", name, "test/plc/block"
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return subprocess.run(line, cwd=folder, env=environment, capture_output=True).returncode


def main() -> int:
    rows = [row for row in ROWS if any(word in row[0] for word in sys.argv[1:] or [""])]
    misses = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in "crane_twin", "test", "config":
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("*.pyc"))
        for name in "pyproject.toml", "package.xml":
            shutil.copy(ROOT / name, copy)
        if run_test(" or ".join(row[1] for row in rows), copy):
            sys.exit("the tests fail even with every mechanism in place")
        path = copy / "config/plc/crane_twin.st"
        source = path.read_text()
        for mechanism, test, old, new in rows:
            if source.count(old) != 1:
                sys.exit(f"the text has {old!r} {source.count(old)} times; update its row")
            path.write_text(source.replace(old, new))
            caught = run_test(test, copy) == TESTS_FAILED
            print(f"{'caught' if caught else 'MISSED'}  {mechanism}", flush=True)
            misses += not caught
    print(f"{len(rows) - misses} of {len(rows)} mechanisms have a test that needs them.")
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
