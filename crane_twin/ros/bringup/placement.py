"""Which of a block's nodes start on this host, and the locks that keep each from starting twice."""

from __future__ import annotations

import fcntl
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from crane_twin.model.errors import InputError
from crane_twin.model.names import hint, quote
from crane_twin.ros.bringup.processes import BlockConfig, Process


def on_this_host(block: BlockConfig, processes: Sequence[Process]) -> list[Process]:
    """Return the processes that `block.nodes` asks for, or raise `InputError`."""
    known = sorted({word for process in processes for word in (process.name, process.executable)})
    for word in block.nodes:
        if word not in known:
            others = hint(word, known) or f"; it has {', '.join(known)}"
            raise InputError(f"nodes: this block has no {quote(word)}{others}")
    if block.tasks and block.starts("predictor") != block.starts("recorder"):
        # Each counts the file's times from its own host's start.
        raise InputError("nodes: a task file needs the predictor and the recorder on one host")
    return [process for process in processes if block.starts(process.executable, process.name)]


@contextmanager
def alone(block: BlockConfig, processes: Sequence[Process], namespace: str) -> Iterator[None]:
    """Refuse to start a block on top of one that is running.

    Parts of a block, as `nodes` gives, may run side by side if they have no node in common.
    """
    part = [process.name for process in processes] if block.nodes else []
    domain, namespace = os.environ.get("ROS_DOMAIN_ID") or "0", namespace.strip("/")
    stem = f"crane_twin-{os.getuid()}-{domain}-{namespace.replace('/', '.')}"
    locks = [
        ("a block", f"{stem}.lock", fcntl.LOCK_SH if part else fcntl.LOCK_EX),
        *((node, f"{stem}-{node}.lock", fcntl.LOCK_EX) for node in part),
    ]
    with ExitStack() as held:
        for what, name, kind in locks:
            lock = held.enter_context(Path(tempfile.gettempdir(), name).open("a"))
            try:
                fcntl.flock(lock, kind | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{what} is already running in ROS domain {domain}, namespace /{namespace}; "
                    "use another --namespace or ROS_DOMAIN_ID"
                ) from None
        yield
