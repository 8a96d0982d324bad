"""Modbus TCP, on pymodbus."""

from __future__ import annotations

import logging
import socket
import struct
from collections.abc import Callable, Sequence
from typing import Any

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ConnectionException
from pymodbus.pdu import ModbusPDU

from crane_twin.plc.addresses import MODBUS_BITS
from crane_twin.plc.byte_memory import BlockMemory, block_refused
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
_GATEWAY_REFUSALS = {10: "has no way to", 11: "gets no answer from"}
_SOME_FAIL = (
    "it has answered before, so only some answers fail: "
    "check the line behind the gateway, and the gateway's timeout"
)
READ_FUNCTIONS = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
_WRITE_FUNCTION = 16
_EXCEPTION_FLAG = 0x80  # Added to the function's number in a refusal.
_SHOWN_BYTES = 16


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
            connection.host,
            port=connection.port,
            timeout=connection.timeout,
            retries=0,
            trace_packet=self._overhear,
        )
        self._heard = b""  # What has come since the last request.
        self._answered = False  # On this connection.
        self._unit_found = False  # The unit has carried out a request, on any connection.

    def connect(self) -> None:
        # The client's own `connect` only logs why it failed.
        connection = self._connection
        try:
            link = socket.create_connection((connection.host, connection.port), connection.timeout)
        except OSError as error:
            raise PlcError(f"cannot connect to {connection}: {error.strerror or error}") from None
        self._client.socket, self._answered = link, False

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
        reply = self._ask(block, READ_FUNCTIONS[block.area], request, address, count=count)
        values = reply.bits[:count] if block.area in MODBUS_BITS else reply.registers
        if len(values) != count:
            raise self._malformed(f"{len(values)} values in place of {count}")
        return to_bytes(block.area, values)

    def write_block(self, block: Cell, data: bytes) -> None:
        address, values = span(block)[0], from_bytes(block.area, data)
        reply = self._ask(block, _WRITE_FUNCTION, self._client.write_registers, address, values)
        if (reply.address, reply.count) != span(block):
            raise self._malformed("it confirms other registers than were written")

    def _overhear(self, sending: bool, data: bytes) -> bytes:
        """The library drops what it cannot parse, and then reports silence."""
        self._heard = b"" if sending else data
        return data

    def _ask(
        self,
        block: Cell,
        function: int,
        request: Callable[..., ModbusPDU],
        *arguments: Any,
        **options: Any,
    ) -> ModbusPDU:
        connection = self._connection
        try:
            reply = request(*arguments, device_id=connection.unit, **options)
        except (ConnectionException, OSError):
            advice = "" if self._answered else " before any answer; it may have no connection free"
            raise PlcError(connection.loss() + advice) from None
        except Exception:  # Besides its own, the library lets its parser's errors through.
            if self._heard:
                raise self._malformed("it cannot be parsed, or answers another request") from None
            raise PlcError(
                f"{connection.silence()}; if it never does, check unit id {connection.unit}"
            ) from None
        self._answered = True
        if reply.function_code == function + _EXCEPTION_FLAG:
            if cause := _GATEWAY_REFUSALS.get(reply.exception_code):
                advice = _SOME_FAIL if self._unit_found else "check the unit id"
                raise PlcError(f"{connection} {cause} unit {connection.unit}; {advice}")
            cause = _REFUSALS.get(reply.exception_code, f"exception {reply.exception_code}")
            address, count = span(block)
            raise block_refused(
                block,
                f"unit {connection.unit} at {connection} refused {block.area} {address} to "
                f"{address + count - 1}, counted from 0: {cause}",
            )
        if reply.function_code != function:
            raise self._malformed(f"function {reply.function_code} in place of {function}")
        self._unit_found = True
        return reply

    def _malformed(self, cause: str) -> PlcError:
        return PlcError(
            f"{self._connection} sent a malformed reply, which begins "
            f"{self._heard[:_SHOWN_BYTES].hex(' ')}: {cause}; check that this port speaks "
            "Modbus TCP, and not RTU over TCP"
        )
