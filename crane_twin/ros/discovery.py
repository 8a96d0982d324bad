"""How far nodes and clients look for each other. No ROS here.

A command that is meant for a simulation must not find real cranes. Sourcing ROS 2 widens discovery
to the subnet, so that setting does not show what a user means. The nodes of a simulation therefore
hold a lock, by which a client knows to stay on this machine.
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

_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE"
# A ROS process is one DDS participant, and takes the first free number on its machine. Under
# LOCALHOST, ROS calls on the first 32 numbers only. Fast DDS gives out 100.
_CALLED_BY_ROS, _MOST_PARTICIPANTS = 32, 100
_PROFILE = """<profiles xmlns="http://www.eprosima.com">
<participant profile_name="crane_twin" is_default_profile="true">
<rtps><builtin><initialPeersList>{}</initialPeersList></builtin></rtps>
</participant></profiles>"""
_PEER = "<locator><udpv4><address>127.0.0.1</address><port>{}</port></udpv4></locator>"


@contextmanager
def calling_every_participant() -> Iterator[None]:
    """Have a node that is made meanwhile find the others on a machine that is full of ROS nodes.

    Only one of any two need call on the other. A user's own Fast DDS profile is left in force.
    """
    if os.environ.get(_RANGE) != "LOCALHOST" or _has_own_profile() or not _domain().isdecimal():
        yield
        return
    first = 7410 + 250 * int(_domain())  # The discovery port of participant 0, by the RTPS standard
    ports = (first + 2 * number for number in range(_CALLED_BY_ROS, _MOST_PARTICIPANTS))
    with tempfile.NamedTemporaryFile("w", prefix="crane_twin-", suffix=".xml") as profile:
        profile.write(_PROFILE.format("".join(_PEER.format(p) for p in ports if p < 2**16)))
        profile.flush()
        os.environ[_PROFILES] = profile.name
        try:
            yield
        finally:
            del os.environ[_PROFILES]


def where_it_looks() -> str:
    """Return what decides whom this process finds, for a message that it has not found someone."""
    reach, peers = os.environ.get(_RANGE) or "SUBNET", os.environ.get("ROS_STATIC_PEERS")
    words = (
        f"ROS_DOMAIN_ID is {_domain()}, {_RANGE} is {reach}, ROS_STATIC_PEERS is {peers or 'unset'}"
    )
    if reach != "LOCALHOST":
        return words
    most = _CALLED_BY_ROS if _has_own_profile() else _MOST_PARTICIPANTS
    return f"{words}, and only {most} processes of one machine and domain find each other"


def mark_simulation(namespace: str) -> IO[str]:
    """Show that a simulation runs in a namespace, until the returned file is closed."""
    lock = _lock_file(namespace).open("a")
    fcntl.flock(lock, fcntl.LOCK_SH)
    return lock


@contextmanager
def client_range(namespace: str) -> Iterator[None]:
    """Set how far a node that is made meanwhile looks for a block."""
    os.environ.setdefault(_RANGE, "LOCALHOST")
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


def _has_own_profile() -> bool:
    named = any(map(os.environ.get, (_PROFILES, "FASTDDS_DEFAULT_PROFILES_FILE")))
    return named or os.path.exists("DEFAULT_FASTRTPS_PROFILES.xml")


def _domain() -> str:
    return os.environ.get("ROS_DOMAIN_ID") or "0"


def _lock_file(namespace: str) -> Path:
    path = namespace.strip("/").replace("/", ".")
    return Path(tempfile.gettempdir(), f"crane_twin-{os.getuid()}-{_domain()}-{path}.simulation")
