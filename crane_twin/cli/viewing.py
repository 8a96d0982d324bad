"""`crane-twin urdf` and `rviz`"""

from __future__ import annotations

from pathlib import Path

import click

from crane_twin.cli import options


@click.command()
@options.site_option
@click.option("--namespace", default="", help="Begin each link's name with this, except map's.")
def urdf(site_path: Path | None, namespace: str) -> None:
    """Print the site's rails and cranes as a URDF."""
    from crane_twin.ros.bringup.checks import check_address
    from crane_twin.views.urdf import urdf as describe

    check_address(namespace)
    click.echo(describe(options.site_from(site_path), namespace), nl=False)


@click.command()
@options.site_option
@click.option("--namespace", default="", help="The namespace of the block to show.")
def rviz(site_path: Path | None, namespace: str) -> None:
    """Print an RViz config that shows the whole site, for `rviz2 -d`."""
    from crane_twin.ros.bringup.checks import check_address
    from crane_twin.views.rviz_config import rviz_config

    check_address(namespace)
    click.echo(rviz_config(options.site_from(site_path), namespace), nl=False)
