"""Services that only the node in charge offers, so that no request can reach a standby."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import Any

from crane_twin.ros.node import DISCOVERY, Responder, TwinNode
from crane_twin.ros.topics import Service


class LeaderServices:
    """A new node learns from the cranes whether it stands by. Until then it offers nothing."""

    def __init__(
        self, node: TwinNode, services: Mapping[Service, Responder], standing_by: Callable[[], bool]
    ) -> None:
        self._node, self._services, self._standing_by = node, services, standing_by
        self._servers: list[Any] = []
        self._unsure_until = time.monotonic() + DISCOVERY
        node.wall_timer(1.0, self.review)

    @property
    def offered(self) -> bool:
        return bool(self._servers)

    def review(self, heard: bool = False) -> None:
        """Offer or withdraw the services. `heard`: a crane has told who is in charge."""
        if self._standing_by():
            while self._servers:
                self._node.destroy_service(self._servers.pop())
        elif not self._servers and (heard or time.monotonic() > self._unsure_until):
            self._servers = [self._node.serve(*item) for item in self._services.items()]
