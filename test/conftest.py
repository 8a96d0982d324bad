"""Leave out the scheduler's tests where its extra is absent, as it is under `colcon test`."""

from importlib.util import find_spec

collect_ignore = [] if find_spec("numba") else ["cli/test_schedule.py", "planning/scheduling"]


def pytest_terminal_summary(terminalreporter):
    for path in collect_ignore:
        terminalreporter.write_line(f"SKIPPED test/{path}: needs the schedule extra")
