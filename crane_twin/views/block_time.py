"""Times in a running block, as its operator reads them. `block` is its overview."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from crane_twin.model.clock import Clock


def clock_of(block: Mapping[str, Any]) -> Clock | None:
    """Return a clock whose time 0 is that of a block's overview, if the block has clock times."""
    if not block["simulated"]:
        return Clock(datetime.fromtimestamp(block["time"]))
    if not (start := block.get("start")):
        return None
    clock = Clock(datetime.fromisoformat(start["at"]), start["dated"])
    return Clock(clock.at(block["time"] - start["time"]), clock.dated)


def time_text(block: Mapping[str, Any], seconds: float | None) -> str:
    """Return a clock time, dated if it is not today, or seconds where the block has no clock."""
    if seconds is None:
        return "-"
    if (clock := clock_of(block)) is None:
        return f"{seconds:,.0f} s"
    moment = clock.to_the_second(seconds - block["time"])
    dated = clock.dated and moment.date() != clock.zero.date()
    return f"{moment:%Y-%m-%d %H:%M:%S}" if dated else f"{moment:%H:%M:%S}"
