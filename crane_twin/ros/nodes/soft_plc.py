"""Both cranes' soft PLCs, and the clock. Commands reach them only through their servers."""

from __future__ import annotations

from functools import partial
from typing import Any

from rosgraph_msgs.msg import Clock

from crane_twin.plc.connection import LOOPBACK
from crane_twin.plc.emulator.soft_plc import SoftPlc
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_seconds, to_time
from crane_twin.ros.node import TwinNode, run
from crane_twin.ros.simulated_world import SimulatedWorld


class SoftPlcNode(TwinNode):
    """Scans once a control period. Two topics that carry only the time pace it with the bridges."""

    def __init__(self) -> None:
        super().__init__("soft_plc")
        maps = load_tag_map(self.parameter("tags", "modbus", "The tag map, or a protocol's name"))
        parties = [f"{crane.name}'s bridge" for crane in self.site.cranes]
        self._world = SimulatedWorld(self, parties, self._step)
        self._soft_plcs = []
        for number, (plc, crane) in enumerate(zip(maps, self._world.rail.cranes, strict=True), 1):
            port = self.parameter(f"port_{number}", plc.connection.port, "On loopback", (1, 65535))
            local = plc.reached(host=LOOPBACK, port=port)
            self._soft_plcs.append(SoftPlc(local, crane, self.settings.timeout))
        self._scanned = self.publisher(topics.PLC_SCANNED)
        for index, party in enumerate(parties):
            self.subscribe(topics.PLC_WRITTEN, partial(self._on_written, party), index)

    def close(self) -> None:
        for soft_plc in self._soft_plcs:
            soft_plc.close()

    def _on_written(self, party: str, message: Any) -> None:
        self._world.lockstep.answered(party, to_seconds(message.clock))

    def _step(self, time: float) -> float:
        for soft_plc in self._soft_plcs:
            soft_plc.take()
        self._world.advance(time)
        for soft_plc, state in zip(self._soft_plcs, self._world.rail.sense(), strict=True):
            soft_plc.publish(state)
        self._scanned.publish(Clock(clock=to_time(time)))
        return time


def main() -> None:
    run(SoftPlcNode)


if __name__ == "__main__":
    main()
