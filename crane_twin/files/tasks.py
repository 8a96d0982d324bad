"""The task file."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path

from crane_twin.files.source import decode, read_bytes
from crane_twin.files.table_writer import write_csv
from crane_twin.model.places import locate
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import crane_index


def load_tasks(path: str | Path, site: Site) -> list[Task]:
    """Read a task list."""
    return [
        Task(
            row["id"],
            locate(site, row["origin"]),
            locate(site, row["destination"]),
            crane_index(site, row.get("crane", "")),
            row.get("type", ""),
            float(row.get("release") or 0),
            tuple(row.get("after", "").split()),
            float(row["pick_time"]) if row.get("pick_time") else None,
            float(row["drop_time"]) if row.get("drop_time") else None,
        )
        for row in csv.DictReader(decode(path, read_bytes(path))[0].splitlines())
    ]


def save_tasks(tasks: Sequence[Task], site: Site, path: str | Path) -> None:
    """Write a task list as CSV."""
    header = "id origin destination crane type release after pick_time drop_time".split()
    rows = [
        [
            t.id,
            t.origin.name,
            t.destination.name,
            None if t.crane is None else t.crane + 1,
            t.type,
            t.release,
            " ".join(t.after),
            t.pick_time,
            t.drop_time,
        ]
        for t in tasks
    ]
    write_csv(path, header, rows)
