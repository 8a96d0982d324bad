"""`crane-twin plc`: probe and check real PLCs, run the twin on them, or serve soft ones."""

import click

from crane_twin.cli.plc import check, probe, run, serve, watch


@click.group(commands=[probe.probe, watch.watch, check.check, run.run, serve.serve])
def plc() -> None:
    """Connect to crane PLCs over Modbus TCP, OPC UA or S7.

    TAGS is a tag map's file, or modbus, opcua or s7 for the map that reaches the soft PLC.
    """
