"""Where a node keeps holds, closures and withdrawals: beside the journal, if it has one."""

from __future__ import annotations

from pathlib import Path

from crane_twin.control.safety.hold import Hold, HoldFile
from crane_twin.control.safety.store import RestrictionFile, RestrictionStore
from crane_twin.ros.node import TwinNode


def restriction_store(node: TwinNode, journal: str) -> RestrictionStore:
    if not journal:
        return RestrictionStore()
    complain = node.get_logger().error
    return RestrictionFile(Path(journal), node.get_name(), complain, site=node.site.name)


def hold_store(node: TwinNode, journal: str) -> Hold:
    return HoldFile(Path(journal), node.get_logger().error) if journal else Hold()
