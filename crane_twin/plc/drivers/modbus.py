"""Modbus TCP, on pymodbus."""

from __future__ import annotations

import logging
import socket
import struct
from collections.abc import Callable, Sequence
from typing import Any

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ConnectionException, ModbusException
from pymodbus.pdu import ModbusPDU

from crane_twin.plc.addresses import MODBUS_BITS
from crane_twin.plc.byte_memory import BlockMemory
from crane_twin.plc.connection import Connection, PlcError
from crane_twin.plc.tags import Cell

# Every failure is raised with its cause, so the library need not print it too.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())

_REFUSALS = {
    1: "illegal function; check the area",
    2: "illegal address; check the area and address_base",
    3: "illegal value",
    4: "device failure",
    6: "device busy",
}
_NO_SUCH_UNIT = 10, 11


def to_bytes(area: str, values: Sequence[int]) -> bytes:
    return bytes(values) if area in MODBUS_BITS else struct.pack(f">{len(values)}H", *values)


def from_bytes(area: str, data: bytes) -> list[int]:
    if area in MODBUS_BITS:
        return list(map(bool, data))
    return list(struct.unpack(f">{len(data) // 2}H", data))


def span(block: Cell) -> tuple[int, int]:
    """Return a block's address on the wire, and its count of registers or bits."""
    width = 1 if block.area in MODBUS_BITS else 2
    return block.start // width, block.size // width


class Driver(BlockMemory):
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        # By default an unanswered write would be sent four times.
        self._client = ModbusTcpClient(
            connection.host, port=connection.port, timeout=connection.timeout, retries=0
        )

    def connect(self) -> None:
        # The client's own `connect` only logs why it failed.
        connection = self._connection
        try:
            link = socket.create_connection((connection.host, connection.port), connection.timeout)
        except OSError as error:
            raise PlcError(f"cannot connect to {connection}: {error.strerror or error}") from None
        self._client.socket = link

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def read_block(self, block: Cell) -> bytes:
        client = self._client
        request = {
            "holding": client.read_holding_registers,
            "input": client.read_input_registers,
            "coil": client.read_coils,
            "discrete": client.read_discrete_inputs,
        }[block.area]
        address, count = span(block)
        reply = self._ask(block, request, address, count=count)
        values = reply.bits[:count] if block.area in MODBUS_BITS else reply.registers
        if len(values) != count:
            raise PlcError(f"{self._connection} sent {len(values)} values in place of {count}")
        return to_bytes(block.area, values)

    def write_block(self, block: Cell, data: bytes) -> None:
        self._ask(block, self._client.write_registers, span(block)[0], from_bytes(block.area, data))

    def _ask(
        self, block: Cell, request: Callable[..., ModbusPDU], *arguments: Any, **options: Any
    ) -> ModbusPDU:
        connection = self._connection
        try:
            reply = request(*arguments, device_id=connection.unit, **options)
        except (ConnectionException, OSError):
            raise PlcError(f"the connection to {connection} was lost") from None
        except ModbusException:
            raise PlcError(
                f"{connection.silence()}; if it never does, check unit id {connection.unit}"
            ) from None
        if reply.isError() and reply.exception_code in _NO_SUCH_UNIT:
            raise PlcError(f"{connection} has no unit {connection.unit}; check the unit id")
        if reply.isError():
            cause = _REFUSALS.get(reply.exception_code, f"exception {reply.exception_code}")
            address, count = span(block)
            raise PlcError(
                f"unit {connection.unit} at {connection} refused {block.area} {address} to "
                f"{address + count - 1}, counted from 0: {cause}"
            )
        return reply
