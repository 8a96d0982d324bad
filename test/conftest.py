"""Mark each test with what it needs, and leave out the scheduler's where its extra is absent."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

collect_ignore = [] if find_spec("numba") else ["cli/test_schedule.py", "planning/scheduling"]

# `make quick` leaves out every test that has one of these markers. Paths are below test/.
MARKED = {
    "ros": ["ros"],
    "model_checker": ["control/safety/test_protocol.py"],
    "slow": [
        "cli/test_schedule.py",
        "cli/test_study.py",
        "planning/scheduling/test_compiled.py",
        "plc/commissioning",
        "plc/drivers",
        "plc/test_faults.py",
        "simulation/test_fault_trial.py",
        "simulation/test_live_yard.py",
        "test_tutorial.py",
        "test_wheel.py",
    ],
}
_USES_ROS = re.compile(r'^(pytest\.importorskip\("rclpy|import rclpy|from support\.graph)', re.M)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        for marker in _markers_of(item.path):
            item.add_marker(marker)
        if "browser" in item.fixturenames:
            item.add_marker("browser")


@cache
def _markers_of(path):
    markers = {
        marker
        for marker, parts in MARKED.items()
        if any(path.is_relative_to(Path(__file__).parent / part) for part in parts)
    }
    if _USES_ROS.search(path.read_text()):
        markers.add("ros")
    return markers


def pytest_terminal_summary(terminalreporter):
    for path in collect_ignore:
        terminalreporter.write_line(f"SKIPPED test/{path}: needs the schedule extra")
