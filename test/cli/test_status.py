"""How `status` words an overview. test/ros/test_operating.py runs the command."""

import subprocess
import sys
from datetime import datetime

from crane_twin.cli.status import lines

NOON = datetime(2026, 3, 2, 12).timestamp()
CRANE = {"load": None, "move": None, "withdrawn": False, "within": None}
TASK = {
    "state": "accepted",
    "crane": "west",
    "origin": "",
    "destination": "Exit",
    "load": "coil",
    "predicted_finish": NOON + 90,
    "due": NOON + 60,
    "blocked": False,
    "waits_for": "",
}
BLOCK = {
    "site": "mill",
    "time": NOON,
    "simulated": False,
    "dispatch": "reorder",
    "loads": None,
    "hold": "paused by request",
    "alarms": ["west gets nowhere"],
    "failed": [],
    "closures": [],
    "cranes": [
        {
            **CRANE,
            "name": "west",
            "gantry": 3.0,
            "loaded": True,
            "activity": "waits",
            "move": "dig",
        },
        {**CRANE, "name": "east", "gantry": None, "activity": "is silent", "withdrawn": True},
    ],
    "tasks": [{**TASK, "id": "a\x1b[2J"}, {**TASK, "id": "b", "due": NOON + 86_400}],
}


def test_real_block_is_shown_in_clock_times_with_trouble_first_and_no_control_characters():
    shown = list(lines(BLOCK))
    assert shown[:4] == [
        "Site mill at 12:00:00, dispatch reorder",
        "HELD: paused by request",
        "ALARM: west gets nowhere",
        "WITHDRAWN: east",
    ]
    assert shown[6].split() == ["west", "3.0", "m", "loaded", "waits", "(dig)"]
    assert shown[7].split()[:3] == ["east", "?", "?"]
    assert shown[-2].endswith("load coil  Exit  12:01:30  12:01:00, late by 30 s")
    assert shown[-1].endswith("12:01:30  2026-03-03 12:00:00")
    assert "\x1b" not in "".join(shown)


def test_long_queue_is_cut_short_unless_all_is_asked_for():
    block = {**BLOCK, "tasks": [{**TASK, "id": str(n), "blocked": n > 27} for n in range(30)]}
    assert list(lines(block))[-1] == "and 10 more, 2 of them blocked; --all lists them"
    assert list(lines(block, every_task=True))[-1].split()[:2] == ["29", "blocked"]


def test_what_a_native_library_prints_stays_out_of_a_commands_output():
    code = (
        "import os, click; from crane_twin.cli.live import _native_output_aside as aside\n"
        "with aside(): os.write(1, b'native'); click.echo('own')\n"
        "click.echo('after')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("own\nafter\n", "native")
