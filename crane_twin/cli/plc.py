"""`crane-twin plc`: probe real PLCs, run the twin on them, or serve soft ones."""

from __future__ import annotations

import signal
import sys
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

import click

from crane_twin.cli.live import live_options
from crane_twin.cli.options import FILE, check_outputs, site_option
from crane_twin.control.settings import Settings, live_site
from crane_twin.files.site import load_site
from crane_twin.model.names import printable
from crane_twin.plc.connection import LOOPBACK
from crane_twin.plc.emulator.panel import USAGE, operate
from crane_twin.plc.emulator.soft_plc import SoftPlc
from crane_twin.plc.probe import Report
from crane_twin.plc.probe import probe as probe_crane
from crane_twin.plc.readiness import command_problems
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.ros.bringup.plc_checks import DEFAULT_JOURNAL, checked_real_cranes
from crane_twin.ros.bringup.processes import PLC_MODES
from crane_twin.simulation.crane import SimulatedCrane

_SCAN_TIME = 0.02  # s
_tags_argument = click.argument("tags", metavar="TAGS")


@click.group()
def plc() -> None:
    """Connect to crane PLCs over Modbus TCP, OPC UA or S7.

    TAGS is a tag map's file, or modbus, opcua or s7 for the map that reaches the soft PLC.
    """


@plc.command()
@_tags_argument
@site_option
def probe(tags: str, site_path: Path | None) -> None:
    """Read every tag, and name the likely cause of a wrong value. Nothing is written.

    The exit status is 1 if there are problems, which go to standard error.
    """
    site, settings, maps = load_site(site_path), Settings(), load_tag_map(tags)
    problems, places = [], []
    for index, (crane, crane_map) in enumerate(zip(site.cranes, maps, strict=True)):
        report = probe_crane(crane_map, site, index, settings)
        click.echo(f"{crane.name}: {crane_map.connection.protocol} {crane_map.connection}")
        _show(report)
        for lack in command_problems(crane_map, site, index, settings):
            click.echo(f"  For monitor mode only: {lack}")
        problems += [f"{crane.name}: {problem}" for problem in report.problems]
        places += [] if report.gantry is None else [report.gantry]
    if len(places) == 2 and places[0] >= places[1]:
        problems.append("crane 1 must be at lower x; check their order, offset and direction")
    for problem in problems:
        click.echo(printable(problem), err=True)
    if problems:
        sys.exit(1)
    click.echo("Every tag reads a believable value.")


def _show(report: Report) -> None:
    width = max((len(finding.tag.address) for finding in report.findings), default=0)
    for finding in report.findings:
        tag, raw = finding.tag, "?" if finding.raw is None else f"{finding.raw:.10g}"
        line = f"  {tag.name:17} {tag.address:{width}}  {tag.type:7} {raw:>16} {finding.value:>14}"
        click.echo(printable(f"{line}  {'wrong' if finding.problem else ''}".rstrip()))


@plc.command()
@_tags_argument
@click.argument("tasks_path", metavar="[TASKS]", type=FILE, required=False)
@click.option(
    "--mode",
    type=click.Choice(PLC_MODES),
    default=PLC_MODES[0],
    show_default=True,
    help="monitor mirrors the cranes and writes nothing. command moves them.",
)
@live_options(journal=DEFAULT_JOURNAL)
def run(
    tags: str,
    tasks_path: Path | None,
    mode: str,
    site_path: Path | None,
    policy: str,
    report: Path | None,
    journal: Path | None,
    namespace: str,
    settings: str,
) -> None:
    """Run the twin on the PLCs in TAGS, as plc.launch.py does.

    With TASKS it ends when they are done; without, it runs until Ctrl-C. If TAGS is `own`, no
    bridge is started, and the site's own must provide the topics.
    """
    from crane_twin.ros.bringup.checks import checked_block
    from crane_twin.ros.bringup.runner import run_graph
    from crane_twin.ros.environment import require_ros

    check_outputs([Path(tags), tasks_path, site_path], [report, journal])
    block = checked_block(
        site=site_path,
        tasks=tasks_path,
        policy=policy,
        report=report,
        journal=journal or "",
        namespace=namespace,
        use_sim_time=False,
        settings=settings,
    )
    processes = checked_real_cranes(block, tags, mode)
    require_ros()
    sys.exit(run_graph(block, processes, {}))


@plc.command()
@_tags_argument
@site_option
@click.option(
    "--host",
    default=LOOPBACK,
    show_default=True,
    help="Listen here, at the map's ports. Whoever can reach it can move the simulated cranes.",
)
def serve(tags: str, site_path: Path | None, host: str) -> None:
    """Run two simulated cranes behind real servers, until Ctrl-C.

    Lines such as `manual 1`, `jog 1 0.5`, `auto 1`, `fault 2` and `restart 2` work their panels.
    """
    watchdog = Settings().timeout
    site, maps = live_site(load_site(site_path), Settings()), load_tag_map(tags)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # In the background, go on without a panel.
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        soft_plcs = []
        for index, crane_map in enumerate(maps):
            local = crane_map.reached(host=host)
            soft_plc = SoftPlc(local, SimulatedCrane(site, index, watchdog), watchdog)
            soft_plcs.append(stack.enter_context(closing(soft_plc)))
            soft_plc.publish(soft_plc.program.crane.state())
        for crane, crane_map in zip(site.cranes, maps, strict=True):
            connection = crane_map.connection
            click.echo(f"{crane.name}: {connection.protocol} on {host}:{connection.port}")
        click.echo(f"To work the panels, {USAGE}.", err=True)
        _scan_forever(soft_plcs)


def _scan_forever(soft_plcs: list[SoftPlc]) -> None:
    lines = SimpleQueue[str]()
    Thread(target=_read_lines, args=(lines,), daemon=True).start()
    start = time.monotonic()
    while True:
        while not lines.empty():
            click.echo(operate([soft_plc.program for soft_plc in soft_plcs], lines.get()), err=True)
        for soft_plc in soft_plcs:
            soft_plc.take()
            soft_plc.program.crane.advance(time.monotonic() - start)
            soft_plc.publish(soft_plc.program.crane.state())
        time.sleep(_SCAN_TIME)


def _read_lines(lines: SimpleQueue[str]) -> None:
    # Unbuffered, since a thread that waits in `sys.stdin` holds a lock that the exit needs.
    with suppress(OSError), open(0, "rb", buffering=0, closefd=False) as stdin:
        for line in stdin:
            lines.put(line.decode(errors="replace"))
