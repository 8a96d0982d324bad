"""Check everything that a block is started with, before any process is."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import TypeVar

from crane_twin.control.dispatch.goals import goals_from
from crane_twin.control.settings import Settings, live_site
from crane_twin.files.atomic import check_destination
from crane_twin.files.reading import problems_in
from crane_twin.files.site import load_site
from crane_twin.files.tasks import load_tasks
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.planning.predict import POLICIES
from crane_twin.ros.bringup.processes import SPEED_RANGE, BlockConfig

_Number = TypeVar("_Number", int, float)
_NAMESPACE = re.compile(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", re.ASCII)
_HIGHEST_DOMAIN = 232


def checked_block(
    *,
    site: str | Path | None,
    journal: str | Path,
    tasks: str | Path | None = None,
    policy: str = "optimal",
    report: str | Path | None = None,
    namespace: str = "",
    use_sim_time: bool = True,
    settings: str = "",
) -> BlockConfig:
    """Return the block, or raise `InputError`. `settings` is a list such as `period=0.1`."""
    check_address(namespace)
    if policy not in POLICIES:
        raise InputError(f"policy {quote(policy)} is unknown; choose {' or '.join(POLICIES)}")
    parsed, loaded = _settings(settings.replace(",", " ").split()), load_site(site or None)
    with problems_in(site or "the site"):
        live_site(loaded, parsed)
    if tasks:
        listed = load_tasks(tasks, loaded)
        with problems_in(tasks):
            goals_from(listed)
    if report:
        check_destination(report)
    site, journal, tasks, report = (
        os.path.abspath(path) if path else "" for path in (site, journal, tasks, report)
    )
    return BlockConfig(
        loaded, site, journal, tasks, policy, report, namespace, use_sim_time, parsed
    )


def checked_speed(given: float | str) -> float:
    return _number(f"speed={given}", str(given), *SPEED_RANGE)


def check_address(namespace: str) -> None:
    """Refuse a namespace or a `ROS_DOMAIN_ID` that ROS would refuse with a traceback."""
    if not _NAMESPACE.fullmatch(namespace):
        raise InputError(f"namespace {quote(namespace)}: use letters, digits, _ and /")
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isascii() and domain.isdigit() and int(domain) <= _HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID is {quote(domain)}; it must be 0 to {_HIGHEST_DOMAIN}")


def _settings(items: Sequence[str]) -> Settings:
    known = {field.name: field for field in fields(Settings)}
    values = {}
    for item in items:
        name, _, text = item.partition("=")
        if name not in known:
            raise InputError(f"setting {quote(name)} is unknown; choose from {', '.join(known)}")
        values[name] = _number(item, text, *known[name].metadata["range"])
    return Settings(**values)


def _number(label: str, text: str, low: _Number, high: _Number) -> _Number:
    with suppress(ValueError):
        if low <= (value := type(low)(text)) <= high:
            return value
    raise InputError(f"{quote(label)}: needs a number from {low:g} to {high:,.0f}")
