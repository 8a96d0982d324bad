"""The script of a node's run, read from the files that its parameters name."""

from __future__ import annotations

from crane_twin.control.dispatch.planner.rules import DISPATCHES, columns_needed
from crane_twin.files.script import Script, load_script, rereading
from crane_twin.files.table_options import with_table_options
from crane_twin.ros.node import TwinNode


def script_of(
    node: TwinNode, dispatch: str = DISPATCHES[0], *, simulated: bool | None = None
) -> tuple[Script, float]:
    """Return the script, and the time on the graph's clock from which its times count."""
    simulated = node.simulated if simulated is None else simulated
    given = node.parameter("origin", 0.0, "When the run began; 0 on the real clock means now")
    origin = given if given or simulated else node.now()
    tasks = node.parameter("tasks", "", "A task file; the run ends when its tasks are over")
    events = node.parameter("events", "", "A file of what an operator or the world does")
    inventory = node.parameter("inventory", "", "A file of the loads that are in the yard")
    site = with_table_options(
        node.site,
        node.parameter("columns", "", "A line of NAME=HEADING for each heading").splitlines(),
        node.parameter("date_format", "", "How the files write dates, such as yy-mm-dd"),
        with_inventory=bool(inventory),
        with_events=bool(events),
    )
    with rereading():
        script = load_script(
            site,
            tasks=tasks,
            events=events,
            inventory=inventory,
            start=node.parameter("start", "", "The clock time or date-time that is time 0") or None,
            needs=columns_needed(dispatch),
            now=None if simulated else origin,
        )
    return script, origin
