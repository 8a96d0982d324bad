"""`crane-twin plc serve`: two soft PLCs, in real time."""

from __future__ import annotations

import signal
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

import click

from crane_twin.cli.live import settings_option
from crane_twin.cli.options import site_option
from crane_twin.cli.plc.options import tags_argument
from crane_twin.control.settings import live_site, parse_settings
from crane_twin.files.site import load_site
from crane_twin.plc.connection import LOOPBACK
from crane_twin.plc.emulator.panel import USAGE, operate
from crane_twin.plc.emulator.soft_plc import SoftPlc
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.simulation.crane import SimulatedCrane

_SCAN_TIME = 0.02  # s


@click.command()
@tags_argument
@site_option
@settings_option
@click.option(
    "--host",
    default=LOOPBACK,
    show_default=True,
    help="Listen here, at the map's ports. Whoever can reach it can move the simulated cranes.",
)
def serve(tags: str, site_path: Path | None, settings: str, host: str) -> None:
    """Run two simulated cranes behind real servers, until Ctrl-C.

    Lines such as `manual 1`, `jog 1 0.5`, `lock 1`, `auto 1` and `off 2` work their panels.
    """
    parsed = parse_settings(settings)
    site, maps = live_site(load_site(site_path), parsed), load_tag_map(tags)
    watchdog = parsed.timeout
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
