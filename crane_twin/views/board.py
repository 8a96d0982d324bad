"""The words in the live scene's corner: the clock, and how the work stands."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from crane_twin.views.block_time import time_text


class Board(NamedTuple):
    clock: str = ""
    work: str = ""
    finish: str = ""
    alarm: str = ""


def work_of(block: Mapping[str, Any]) -> Board:
    """Return all but the clock, from a block's overview."""
    if block.get("mode") == "monitor":
        return Board(work="Monitor mode: no crane is commanded")
    tasks = block["tasks"]
    blocked = sum(task["blocked"] for task in tasks)
    waiting = sum(task["state"] == "accepted" and not task["blocked"] for task in tasks)
    counts = [f"{block['done']:,} done", f"{len(tasks) - waiting - blocked} in hand"]
    counts += [f"{waiting:,} waiting"]
    trouble = {"blocked": blocked, "failed": len(block["failed"])}
    counts += [f"{count:,} {name}" for name, count in trouble.items() if count]

    finishes = [task["predicted_finish"] for task in tasks if task["predicted_finish"]]
    finish = f"Predicted finish: {time_text(block, max(finishes))}" if finishes else ""
    if finishes and len(finishes) < len(tasks):
        finish += f", for {len(finishes):,} of {len(tasks):,} tasks"
    # An alarm that is one crane's stands at that crane.
    alarms = zip(block["alarms"], block["alarm_codes"], strict=True)
    return Board(
        work=f"Tasks: {', '.join(counts)}",
        finish="" if block["hold"] else finish,
        alarm="; ".join(f"ALARM: {words}" for words, code in alarms if not code["crane"]),
    )
