"""Check everything that a block is started with, before any process is."""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from crane_twin.control.dispatch.planner.rules import DISPATCHES, Reorder, columns_needed
from crane_twin.control.settings import live_site, parse_settings
from crane_twin.files.atomic import check_destination, check_outputs
from crane_twin.files.reading import problems_in
from crane_twin.files.script import load_script
from crane_twin.files.site import load_site
from crane_twin.files.table_options import with_table_options
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.model.options import number_within
from crane_twin.own_rule import check_dispatch
from crane_twin.planning.predict import POLICIES, check_policy
from crane_twin.planning.reorder import prepare_reorder
from crane_twin.resources import find_file
from crane_twin.ros.bringup.params_file import ParamsFile
from crane_twin.ros.bringup.processes import SPEED_RANGE, BlockConfig
from crane_twin.simulation.state_file import saved_time
from crane_twin.web.access import Access, settled

_File = str | Path | None
_INPUTS = "site", "tasks", "events", "inventory"
_OUTPUTS = "report", "results", "trace", "inventory_out"
# The launch arguments that `checked_block` takes as they are.
BLOCK_ARGUMENTS = (
    *_INPUTS,
    *_OUTPUTS,
    "policy",
    "dispatch",
    "start",
    "namespace",
    "settings",
    "nodes",
)
_NAMESPACE = re.compile(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", re.ASCII)
_HIGHEST_DOMAIN = 232
_TABLES = ".csv", ".xlsx"


def checked_block(
    *,
    site: _File,
    journal: _File,
    tasks: _File = None,
    events: _File = None,
    inventory: _File = None,
    report: _File = None,
    results: _File = None,
    trace: _File = None,
    inventory_out: _File = None,
    policy: str = POLICIES[0],
    dispatch: str = DISPATCHES[0],
    start: str | None = None,
    columns: Sequence[str] = (),
    date_format: str = "",
    namespace: str = "",
    use_sim_time: bool = True,
    click_goals: bool | None = None,
    settings: str = "",
    nodes: str = "",
    params: ParamsFile | None = None,
    web: Access | None = None,
) -> BlockConfig:
    """Return the block, or raise `InputError`.

    `settings` is a list such as `period=0.1`, and `nodes` one such as `bridge,controller`. What
    only one node needs is checked only if that starts here.
    """
    here = tuple(nodes.replace(",", " ").split())
    if nodes and not here:
        raise InputError(f"nodes: {quote(nodes)} names no node")
    check_address(namespace)
    check_policy(policy)
    if not here or "predictor" in here:
        check_dispatch(dispatch)
    params = params or ParamsFile()
    columns = columns or params.arguments.get("columns", "").splitlines()
    date_format = date_format or params.arguments.get("date_format", "")
    site, tasks, events, inventory = (
        find_file(path, kind) if path else None
        for kind, path in zip(_INPUTS, (site, tasks, events, inventory), strict=True)
    )
    parsed, loaded = parse_settings(settings, params.settings), load_site(site)
    with problems_in(site or "the site"):
        live_site(loaded, parsed)
    loaded = with_table_options(
        loaded, columns, date_format, with_inventory=bool(inventory), with_events=bool(events)
    )
    now = time.time()
    if start and start.strip().lower() == "now":  # Each node would have a now of its own.
        start = f"now={int(now)}"
    load_script(
        loaded,
        tasks=tasks,
        events=events,
        inventory=inventory,
        start=start,
        needs=columns_needed(dispatch),
        now=None if use_sim_time else now,
    )
    if inventory_out and not inventory:
        raise InputError(f"{inventory_out}: cannot be written without an inventory to start from")
    for output, suffixes in (
        (report, ()),
        (results, _TABLES),
        (trace, (".csv",)),
        (inventory_out, _TABLES),
    ):
        if output:
            check_destination(output, suffixes)
    outputs = journal, report, results, trace, inventory_out
    check_outputs([site, tasks, events, inventory], outputs)
    origin = now
    if use_sim_time:
        origin = saved_time(Path(journal), loaded) if journal else 0.0
    web, greeting = settled(web) if web and (not here or "web" in here) else (None, "")
    return BlockConfig(
        site=loaded,
        site_path=_absolute(site),
        journal=_absolute(journal),
        tasks=_absolute(tasks),
        events=_absolute(events),
        inventory=_absolute(inventory),
        report=_absolute(report),
        results=_absolute(results),
        trace=_absolute(trace),
        inventory_out=_absolute(inventory_out),
        policy=policy,
        dispatch=dispatch,
        start=start or "",
        columns="\n".join(" ".join(text.split()) for text in columns),
        date_format=date_format,
        origin=origin,
        namespace=namespace,
        use_sim_time=use_sim_time,
        click_goals=use_sim_time if click_goals is None else click_goals,
        settings=parsed,
        web=web,
        greeting=greeting,
        by_node=params.by_node,
        nodes=here,
    )


def prepare_planner(block: BlockConfig) -> None:
    """Compile what the predictor needs now, since the cranes would halt while it did so itself."""
    if block.dispatch == Reorder.name and block.starts("predictor"):
        words = "Compiling the planner, which is done once. The block then starts."
        prepare_reorder(before_compiling=partial(print, words, file=sys.stderr, flush=True))


def checked_speed(given: float | str) -> float:
    return number_within(quote(f"speed={given}"), str(given), *SPEED_RANGE)


def check_address(namespace: str) -> None:
    """Refuse a namespace or a `ROS_DOMAIN_ID` that ROS would refuse with a traceback."""
    if not _NAMESPACE.fullmatch(namespace):
        raise InputError(f"namespace {quote(namespace)}: use letters, digits, _ and /")
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isascii() and domain.isdigit() and int(domain) <= _HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID is {quote(domain)}; it must be 0 to {_HIGHEST_DOMAIN}")


def _absolute(path: _File) -> str:
    return os.path.abspath(path) if path else ""
