"""Both cranes' soft PLCs, and the clock. Commands reach them only through their servers."""

from __future__ import annotations

from functools import partial
from typing import Any

from rosgraph_msgs.msg import Clock

from crane_twin.plc.connection import LOOPBACK
from crane_twin.plc.station import Station
from crane_twin.plc.tag_map import load_tag_map
from crane_twin.ros import topics
from crane_twin.ros.convert import to_seconds, to_time
from crane_twin.ros.lockstep import Lockstep
from crane_twin.ros.node import TwinNode, run
from crane_twin.ros.yard import restored_yard


class SoftPlcNode(TwinNode):
    """Scans once a control period. Two topics that carry only the time pace it with the bridges."""

    def __init__(self) -> None:
        super().__init__("soft_plc")
        maps = load_tag_map(self.parameter("tags", "modbus", "The tag map, or a protocol's name"))
        self._yard, self._file, time = restored_yard(self)
        self._stations = []
        for number, (plc, crane) in enumerate(zip(maps, self._yard.cranes, strict=True), 1):
            port = self.parameter(f"port_{number}", plc.connection.port, "On loopback", (1, 65535))
            local = plc.reached(host=LOOPBACK, port=port)
            self._stations.append(Station(local, crane, self.settings.timeout))
        self._scanned = self.publisher(topics.PLC_SCANNED)
        parties = [f"{crane.name}'s bridge" for crane in self.site.cranes]
        self._lockstep = Lockstep(self, parties, self._step, time)
        for index, party in enumerate(parties):
            self.subscribe(topics.PLC_WRITTEN, partial(self._on_written, party), index)

    def close(self) -> None:
        for station in self._stations:
            station.close()

    def _on_written(self, party: str, message: Any) -> None:
        self._lockstep.answered(party, to_seconds(message.clock))

    def _step(self, time: float) -> float:
        for station in self._stations:
            station.take()
        self._yard.advance(time)
        if self._file:
            self._file.save(time, [crane.body for crane in self._yard.cranes])
        for station, state in zip(self._stations, self._yard.sense(), strict=True):
            station.publish(state)
        self._scanned.publish(Clock(clock=to_time(time)))
        return time


def main() -> None:
    run(SoftPlcNode)


if __name__ == "__main__":
    main()
