"""The launch files' arguments. No ROS here."""

from __future__ import annotations

from typing import NamedTuple

from crane_twin.control.dispatch.planner.rules import DISPATCHES
from crane_twin.planning.predict import POLICIES
from crane_twin.ros.bringup.processes import PLC_MODES
from crane_twin.web.access import OPTIONS

SWITCH = "true", "false", "True", "False"
NODES = "The nodes to start on this host, such as bridge,controller; by default all"
CLICK_GOALS = "Let two clicks in RViz give the block a task"


class Argument(NamedTuple):
    """One with no default must be given."""

    name: str
    default: str | None
    description: str
    choices: tuple[str, ...] | None = None


def _viewing(simulated: bool) -> list[Argument]:
    levels = "debug", "info", "warn", "error", "fatal"
    return [
        Argument("namespace", "", "The block's namespace"),
        Argument("site", "", "The site file; empty for the study's site"),
        Argument("params_file", "", "A file of ROS parameters; the other arguments override it"),
        Argument("rviz_config", "", "An RViz config; empty for one that is made for the site"),
        Argument("use_sim_time", str(simulated).lower(), "Follow /clock", SWITCH),
        Argument("log_level", "info", "Of every node", levels),
    ]


_RUNNING = [
    Argument("tasks", "", "A task file; the run ends when its tasks are over"),
    Argument("policy", POLICIES[0], "Right of way", POLICIES),
    Argument("dispatch", DISPATCHES[0], "in_order, reorder, or a rule as module:function"),
    Argument("start", "", "The clock time or date-time that is time 0"),
    Argument("inventory", "", "A file of the loads that are in the yard"),
    Argument("journal", "", "The file in which tasks outlive the run"),
    Argument("settings", "", "Settings of every node, such as period=0.1,queue_limit=500"),
    Argument("nodes", "", NODES),
    Argument("report", "", "An HTML report to write at the end"),
    Argument("results", "", "A .csv or .xlsx file to write, with a row for each move"),
    Argument("trace", "", "A .csv file to write, with a row for each period"),
    Argument("inventory_out", "", "A file to write the yard's loads to at the end"),
    Argument("publish_tf", "true", "Start robot_state_publisher, beside the visualizer", SWITCH),
    Argument("launch_rviz", "false", "Start RViz; the block then stays until it is closed", SWITCH),
    Argument("web", "", "The port of the live page and the HTTP API; 0 takes a free one"),
    *(Argument(f"web_{name}", "", OPTIONS[name]) for name in ("host", "token_file", "cert", "key")),
    Argument("web_behind_tls_proxy", "false", OPTIONS["behind_tls_proxy"], SWITCH),
]

SIM = [
    *_viewing(simulated=True),
    *_RUNNING,
    Argument("click_goals", "true", CLICK_GOALS, SWITCH),
    Argument("speed", "1.0", "Simulated seconds a second, at most"),
    Argument("disturb", "", "Disturbances, such as slow=0.3,noise=0.01,seed=7"),
    Argument("events", "", "A file of what an operator or the world does, and when"),
]
PLC = [
    Argument("tags", None, "A tag map, modbus, opcua, s7 or own"),
    Argument("mode", PLC_MODES[0], "monitor writes nothing; command drives", PLC_MODES),
    *_viewing(simulated=False),
    *_RUNNING,
    Argument("click_goals", "false", CLICK_GOALS, SWITCH),
]
RVIZ = _viewing(simulated=False)
