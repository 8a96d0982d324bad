"""Show that every row of the fault tables in docs/safety.md has a test that needs its mechanism.

For each row, one piece of source is changed in a copy of the package, and the row's test must fail.
Give words to run only the rows that have one of them.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Row(NamedTuple):
    fault: str  # How the row begins.
    test: str
    module: str  # Under crane_twin/control/.
    old: str
    new: str


FROZEN = "frozen_node_stops_the_cranes_by_name"
HELD = "fault_or_uncommanded_motion_holds"
TRACKER, MOTION = "dispatch/execution/tracker", "safety/motion_watch"
ROWS = [
    Row("The predictor dies", FROZEN, "safety/supervisor", "self._predictor.problem(now)", "None"),
    Row(
        "The supervisor dies",
        FROZEN,
        "safety/controller",
        " and self._settings.fresh(self._command.stamp, now)",
        "",
    ),
    Row(
        "A controller dies",
        FROZEN,
        "safety/inbox",
        "if silence := self.silence(now, crane)",
        "if crane not in self.latest and (silence := 'silent')",
    ),
    Row(
        "A second supervisor",
        "second_supervisor_stands_by",
        "safety/supervisor",
        "bool(ahead) and any(",
        "False and any(",
    ),
    Row(
        "A second controller",
        "second_controller_stands_by_and_takes",
        "safety/fencing",
        "bool(epoch) and not quiet",
        "False",
    ),
    Row(
        "A second predictor",
        "second_predictor_is_refused_and_does",
        "dispatch/ledger/leadership",
        "if status.journal and",
        "if False and",
    ),
    Row(
        "A node has another site",
        "node_on_another_site_file",
        "setup_digest",
        'if other in (own, "")',
        "if True",
    ),
    Row(
        "A crane's state is stale",
        "unusable_state_stops",
        "safety/inbox",
        "if status.problem:",
        "if False:",
    ),
    Row(
        "The clock steps",
        "clock_step_costs_seconds",
        "dispatch/ledger/ledger",
        "if now < self._latest - _LEAST_STEP:",
        "if False:",
    ),
    Row(
        "Clocks disagree",
        "clocks_that_disagree",
        "settings",
        "if self.fresh(stamp, arrived) or",
        "if True or",
    ),
    Row(
        "The power fails",
        "drop_that_a_restarted_crane_has_forgotten",
        TRACKER,
        "elif self._over_place(move, status):",
        "elif False:",
    ),
    Row("A drive fault", HELD, "safety/crane_watch", "if not self.landing and", "if False and"),
    Row("An axis strays", HELD, "safety/corridor", "STRAY = 5", "STRAY = 5000"),
    Row(
        "A confined crane",
        "until_it_is_seen_outside",
        "safety/supervisor",
        "if seen and not declared",
        "if False and not declared",
    ),
    Row(
        "`pause`",
        "hold_survives_a_change",
        "safety/keeper",
        "if self.hold != self.current.causes:",
        "if False:",
    ),
    Row(
        "A crane is late",
        "slow_cranes_are_followed",
        "dispatch/planner/planner",
        "if abs(late) > self",
        "if False and abs(late) > self",
    ),
    Row(
        "A crane with work gets nowhere",
        "outside_its_tolerance",
        "dispatch/execution/progress",
        "if still[crane] > patience and (",
        "if False and (",
    ),
    Row(
        "The cranes wait for each other",
        "wait_for_each_other",
        "dispatch/execution/progress",
        "if min(still) > patience and",
        "if False and",
    ),
    Row(
        "A pick does not lock",
        "tried_three_times",
        TRACKER,
        "MOST_TRIES = 3",
        "MOST_TRIES = 30",
    ),
    Row(
        "A drop does not unlock",
        "failed_drop_keeps",
        TRACKER,
        "advance(move, Phase.JAMMED, now)",
        "again",
    ),
    Row(
        "A crane holds a load of no task",
        "load_was_set_down_by_hand",
        TRACKER,
        "return Alarm.LOAD_LOST(task=move.task.id)",
        "return None",
    ),
    Row(
        "A task is cancelled while",
        "while_the_controller_is_dead",
        "dispatch/requests/desk",
        "waiting.in_touch_at) > self._settings.timeout",
        "waiting.in_touch_at) > 1e9",
    ),
    Row(
        "A task in the journal",
        "no_longer_fit_wait",
        "dispatch/ledger/records",
        "> _SAME_PLACE",
        "> 1e9",
    ),
    Row(
        "The disk is full",
        "cannot_be_journalled",
        "dispatch/dispatcher",
        "if trouble := self._journal_trouble:",
        "if False:",
    ),
    Row(
        "The journal is deleted",
        "journal_that_is_deleted",
        "dispatch/ledger/journal",
        "if self._path is None:",
        "if True:",
    ),
    Row(
        "The journal is damaged",
        "journal_of_another_site",
        "dispatch/ledger/ledger",
        "!= site.name:",
        "is None:",
    ),
    Row(
        "The queue holds",
        "past_the_queue_limit",
        "dispatch/requests/desk",
        ">= limit and",
        ">= 1e9 and",
    ),
    Row(
        "A position sticks at speed",
        "sticks_at_speed",
        MOTION,
        "stuck = stuck or self._stopped_dead",
        "stuck = stuck or False and self._stopped_dead",
    ),
    Row(
        "A position sticks at rest",
        "sticks_at_rest",
        MOTION,
        "self._overdue += interval.driven",
        "pass",
    ),
    Row(
        "The hoist's position sticks",
        "hoist_that_sticks_in_a_stop",
        MOTION,
        "if hoisting else",
        "if False else",
    ),
    Row(
        "A position sticks, and",
        "live_velocity_creeps",
        MOTION,
        "self._reckoned += sure * interval.least",
        "pass",
    ),
    Row(
        "A position sticks near", "sticks_just_short", MOTION, "self.short_of = targets[-1]", "pass"
    ),
    Row("A position sticks within", "sticks_within_tolerance", MOTION, "> longest:", "> 1e9:"),
    Row(
        "A position drops out",
        "unusable_state_stops",
        "safety/controller",
        "= self._watch.implausible(state)",
        "= state.positions and None",
    ),
    Row(
        "A position jumps",
        "jumps_or_bounces",
        MOTION,
        "max(self._above, self._below, abs",
        "max(0.0, abs",
    ),
    Row(
        "A position drifts fast",
        "drifts_fast",
        MOTION,
        "max(self._above + step - furthest, 0.0)",
        "max(step - furthest, 0.0)",
    ),
    Row(
        "A velocity sticks at 0",
        "velocity_that_sticks_at_zero",
        MOTION,
        "max(self._above, self._below, abs",
        "max(0.0, abs",
    ),
    Row(
        "A velocity sticks at a value",
        "sticks_at_a_value",
        MOTION,
        "if disagree else",
        "if False else",
    ),
    Row(
        "The hoist sinks",
        "hoist_that_sinks",
        "safety/controller",
        "if self._in_stop else",
        "if True else",
    ),
    Row(
        "The load signal drops out",
        "drops_out_in_travel",
        "safety/controller",
        "or (state.loaded != command.order.loaded and",
        "or (False and",
    ),
    Row(
        "The load signal bounces",
        "bounces_in_a_stop",
        TRACKER,
        "        if busy:",
        "        if busy and not changed_hands:",
    ),
    Row(
        "The load signal sticks on",
        "load_signal_that_sticks_on",
        TRACKER,
        "advance(move, Phase.JAMMED, now)",
        "again",
    ),
    Row(
        "The load signal sticks off",
        "load_signal_that_sticks_off",
        TRACKER,
        "MOST_TRIES = 3",
        "MOST_TRIES = 3000",
    ),
    Row(
        "The mode drops out",
        "mode_that_bounces",
        "safety/crane_watch",
        "if not self.landing and",
        "if False and",
    ),
    Row(
        "The mode sticks",
        "mode_that_sticks",
        "safety/controller",
        "if state.sequence > self._sent_before_step:",
        "if not self._watch.corridors:",
    ),
    Row(
        "`handling` sticks on",
        "handling_signal_that_sticks_on",
        "dispatch/execution/progress",
        "if still[crane] > patience and (",
        "if False and (",
    ),
    Row(
        "`handling` sticks off",
        "handling_signal_that_sticks_off",
        MOTION,
        "if self.stood < rest:",
        "if True:",
    ),
    Row(
        "The echo sticks",
        "echo_that_sticks_or_jumps",
        "safety/controller",
        "if not settings.fresh(self._echoed_at, now):",
        "if False:",
    ),
    Row(
        "The echo jumps",
        "echo_that_sticks_or_jumps",
        "safety/controller",
        "and state.sequence > self._outbox.sequence:",
        "and False:",
    ),
    Row(
        "`stop_echo` sticks",
        "stop_echo_that_sticks",
        TRACKER,
        "        if changed_hands:",
        "        if changed_hands and begun:",
    ),
]
TESTS = "test/control/dispatch", "test/control/safety", "test/simulation/test_closed_loop.py"
HEADS = "| Fault |", "| Signal and fault |"
TESTS_FAILED = 1  # pytest's exit status


def faults_in_the_docs() -> list[str]:
    page = (ROOT / "docs/safety.md").read_text()
    tables = (page.partition(head)[2].partition("\n\n")[0] for head in HEADS)
    return [fault for table in tables for fault in re.findall(r"^\| (.+?) \|", table, re.MULTILINE)]


def fails_without(row: Row, copy: Path) -> bool:
    path = copy / "crane_twin/control" / f"{row.module}.py"
    source = path.read_text()
    if source.count(row.old) != 1:
        sys.exit(f"{row.module}.py has {row.old!r} {source.count(row.old)} times; update its row")
    path.write_text(source.replace(row.old, row.new))
    try:
        return run_test(row.test, copy) == TESTS_FAILED
    finally:
        path.write_text(source)


def run_test(name: str, folder: Path) -> int:
    line = sys.executable, "-B", "-m", "pytest", "-x", "-k", name, *TESTS
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return subprocess.run(line, cwd=folder, env=environment, capture_output=True).returncode


def main() -> int:
    misses = [
        f"no test: {fault}"
        for fault in faults_in_the_docs()
        if not any(fault.startswith(row.fault) for row in ROWS)
    ]
    rows = [row for row in ROWS if any(word in row.fault for word in sys.argv[1:] or [""])]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in "crane_twin", "test", "config":
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("*.pyc"))
        for name in "pyproject.toml", "package.xml":
            shutil.copy(ROOT / name, copy)
        if run_test(" or ".join(row.test for row in rows), copy):
            sys.exit("the tests fail even with every mechanism in place")
        for row in rows:
            caught = fails_without(row, copy)
            print(f"{'caught' if caught else 'MISSED'}  {row.fault}", flush=True)
            misses += [] if caught else [f"not caught: {row.fault}"]
    print("\n".join(misses) or f"Each of {len(rows)} rows has a test that needs its mechanism.")
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
