"""A Modbus TCP server, on pymodbus."""

from __future__ import annotations

from collections.abc import Sequence

from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from crane_twin.plc.byte_memory import BlockMemory, extents
from crane_twin.plc.connection import Connection
from crane_twin.plc.drivers.modbus import READ_FUNCTIONS, from_bytes, span, to_bytes
from crane_twin.plc.event_loop import EventLoop
from crane_twin.plc.tags import Cell, Tag


class Server(BlockMemory):
    """pymodbus names an area by the function that reads it."""

    def __init__(self, connection: Connection, tags: Sequence[Tag]) -> None:
        self._unit, self._loop = connection.unit, EventLoop()
        self._loop.run(self._start(connection, extents(tags)))

    async def _start(self, connection: Connection, sizes: dict[str, int]) -> None:
        def bits(area: str) -> list[SimData]:
            return [SimData(0, values=[False] * sizes.get(area, 1), datatype=DataType.BITS)]

        def registers(area: str) -> list[SimData]:
            return [SimData(0, values=[0] * (sizes.get(area, 2) // 2), datatype=DataType.REGISTERS)]

        areas = bits("coil"), bits("discrete"), registers("holding"), registers("input")
        address = connection.host, connection.port
        self._server = ModbusTcpServer(SimDevice(self._unit, areas), address=address)
        await self._server.serve_forever(background=True)

    def read_block(self, block: Cell) -> bytes:
        request = self._server.async_getValues(self._unit, READ_FUNCTIONS[block.area], *span(block))
        return to_bytes(block.area, self._loop.run(request))

    def write_block(self, block: Cell, data: bytes) -> None:
        function, values = READ_FUNCTIONS[block.area], from_bytes(block.area, data)
        self._loop.run(self._server.async_setValues(self._unit, function, span(block)[0], values))

    def close(self) -> None:
        self._loop.run(self._server.shutdown())  # type: ignore[no-untyped-call]
        self._loop.close()
