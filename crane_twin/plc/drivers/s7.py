"""Siemens S7 PUT/GET, on python-snap7's transport and codec.

Its `Client` is not used: that takes no TSAP, waits 5 s for anything, and joins no fragments.
"""

from __future__ import annotations

import logging
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from snap7.connection import ISOTCPConnection
from snap7.datatypes import S7Area, S7WordLen
from snap7.error import S7ConnectionError, S7Error, S7TimeoutError
from snap7.s7protocol import S7Protocol, get_return_code_description

from crane_twin.plc.byte_memory import BlockMemory, block_refused
from crane_twin.plc.connection import S7_CONNECTION_TYPES, Connection, PlcError
from crane_twin.plc.tags import Cell

# Every failure is raised with its cause, so the library need not print it too.
logging.getLogger("snap7").addHandler(logging.NullHandler())

# RFC 1006: version, reserved, whole length. Then ISO 8073: header length, type, last fragment.
_FRAGMENT = struct.Struct(">BBHBBB")
_VERSION, _DATA, _DISCONNECT, _LAST = 3, 0xF0, 0x80, 0x80
# In a reply: the request's number, and the verdict on its one item.
_REFERENCE, _ITEM_CODE, _SUCCESS = slice(4, 6), 14, 0xFF
_SLOTS_IN_A_RACK = 32


def area_of(name: str) -> tuple[str, int]:
    """Return snap7's name for an area, and its block's number."""
    return ("DB", int(name[2:])) if name[0] == "D" else ({"M": "MK", "I": "PE", "Q": "PA"}[name], 0)


def remote_tsap(connection: Connection) -> int:
    """Return the PLC's TSAP. Unless given, it is a byte for the type and one for the CPU."""
    if connection.remote_tsap is not None:
        return connection.remote_tsap
    cpu = connection.rack * _SLOTS_IN_A_RACK + connection.slot
    return int.from_bytes([S7_CONNECTION_TYPES[connection.connection_type], cpu], "big")


class Driver(BlockMemory):
    # An area has no holes, and a request takes far longer than its bytes.
    READ_GAP = BlockMemory.LONGEST

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._codec = S7Protocol()
        self._link = ISOTCPConnection(
            host=connection.host,
            port=connection.port,
            local_tsap=connection.local_tsap,
            remote_tsap=remote_tsap(connection),
        )

    def connect(self) -> None:
        connection = self._connection
        prefix = f"cannot connect to {connection}"
        try:
            self._link.connect(connection.timeout)
        except S7Error as error:
            reached = "TCP connection failed" not in str(error)
            raise PlcError(f"{prefix}: {error}{self._advice() if reached else ''}") from None
        try:
            with self._explained():
                self._parse(self._exchange(self._codec.build_setup_communication_request()))
        except PlcError as error:
            self.close()
            raise PlcError(f"{prefix}: {error}") from None

    def close(self) -> None:
        self._link.disconnect()

    def read_block(self, block: Cell) -> bytes:
        area, number = area_of(block.area)
        request = self._codec.build_read_request(
            S7Area[area], number, block.start, S7WordLen.BYTE, block.size
        )
        with self._explained():
            reply = self._access(block, request)
            return bytes(self._codec.extract_read_data(reply, S7WordLen.BYTE, block.size))

    def write_block(self, block: Cell, data: bytes) -> None:
        area, number = area_of(block.area)
        request = self._codec.build_write_request(
            S7Area[area], number, block.start, S7WordLen.BYTE, data
        )
        with self._explained():
            self._codec.check_write_response(self._access(block, request))

    def _advice(self) -> str:
        connection = self._connection
        if connection.remote_tsap is None:
            address = f"rack {connection.rack} and slot {connection.slot}"
        else:
            address = "local_tsap and remote_tsap"
        return f"; check {address}, and that the PLC has a connection of this type free"

    def _access(self, block: Cell, request: bytes) -> dict[str, Any]:
        """Return the reply to a read or a write. A PLC refuses in its header or in its data."""
        reply = self._exchange(request)
        # Read here, since the library takes a refused item that keeps its length for a torn one.
        code = reply[_ITEM_CODE] if len(reply) > _ITEM_CODE else _SUCCESS
        if code != _SUCCESS and reply[_REFERENCE] == request[_REFERENCE]:
            cause = get_return_code_description(code)
        else:
            try:
                return self._parse(reply)
            except S7Error as error:
                if not error.error_code:
                    raise
                cause = str(error)
        raise block_refused(
            block,
            f"{self._connection} refused {block.area} bytes {block.start} to {block.end - 1}: "
            f"{cause}; check that PUT/GET is permitted, and that the data block exists, "
            "is long enough and is not optimised",
        )

    def _parse(self, reply: bytes) -> dict[str, Any]:
        parsed = self._codec.parse_response(reply)
        self._codec.validate_pdu_reference(parsed["sequence"])
        return parsed

    def _exchange(self, request: bytes) -> bytes:
        """Return the reply. It may come in any number of fragments, and some may be empty."""
        self._link.send_data(request)
        deadline = time.monotonic() + self._connection.timeout
        reply = b""
        while True:
            header = self._take(_FRAGMENT.size, deadline)
            version, _, length, _, kind, flags = _FRAGMENT.unpack(header)
            if (version, kind) == (_VERSION, _DISCONNECT):
                raise ConnectionResetError
            if (version, kind) != (_VERSION, _DATA) or length < _FRAGMENT.size:
                raise ValueError(f"{header.hex(' ')} begins no ISO-on-TCP data")
            reply += self._take(length - _FRAGMENT.size, deadline)
            if reply and flags & _LAST:
                return reply

    def _take(self, size: int, deadline: float) -> bytes:
        link, data = self._link.socket, b""
        assert link
        while len(data) < size:
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            link.settimeout(left)
            if not (part := link.recv(size - len(data))):
                raise ConnectionResetError
            data += part
        return data

    @contextmanager
    def _explained(self) -> Iterator[None]:
        connection = self._connection
        try:
            yield
        except (S7TimeoutError, TimeoutError):
            raise PlcError(connection.silence()) from None
        except (S7ConnectionError, OSError):
            raise PlcError(connection.loss()) from None
        except (S7Error, LookupError, ValueError, struct.error) as error:
            fault = (
                "refused a request" if getattr(error, "error_code", 0) else "sent a malformed reply"
            )
            raise PlcError(f"{connection} {fault}: {error}") from None
