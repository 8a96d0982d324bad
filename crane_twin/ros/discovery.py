"""Keep a command that is meant for a simulation from finding real cranes. No ROS here.

Sourcing ROS 2 widens discovery to the subnet, so that setting does not show what a user means. The
nodes of a simulation therefore hold a lock, by which a client knows to stay on this machine.
"""

from __future__ import annotations

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from crane_twin.ros.bringup.processes import LOOPBACK_ONLY


def mark_simulation(namespace: str) -> IO[str]:
    """Show that a simulation runs in a namespace, until the returned file is closed."""
    lock = _lock_file(namespace).open("a")
    fcntl.flock(lock, fcntl.LOCK_SH)
    return lock


@contextmanager
def client_range(namespace: str) -> Iterator[None]:
    """Set how far a node that is made meanwhile looks for a block."""
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    narrowed = LOOPBACK_ONLY if _is_simulated(namespace) else {}
    before = {name: os.environ[name] for name in narrowed if name in os.environ}
    os.environ.update({name: narrowed[name] for name in before})
    try:
        yield
    finally:
        os.environ.update(before)


def _is_simulated(namespace: str) -> bool:
    try:
        with _lock_file(namespace).open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except FileNotFoundError:
        pass
    return False


def _lock_file(namespace: str) -> Path:
    domain, path = os.environ.get("ROS_DOMAIN_ID") or "0", namespace.strip("/").replace("/", ".")
    return Path(tempfile.gettempdir(), f"crane_twin-{os.getuid()}-{domain}-{path}.simulation")
