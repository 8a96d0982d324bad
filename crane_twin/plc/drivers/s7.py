"""Siemens S7 PUT/GET, on python-snap7."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from snap7.client import Client
from snap7.error import S7ConnectionError, S7Error, S7TimeoutError
from snap7.type import Area

from crane_twin.plc.byte_memory import BlockMemory
from crane_twin.plc.connection import Connection, PlcError
from crane_twin.plc.tags import Cell

# Every failure is raised with its cause, so the library need not print it too.
logging.getLogger("snap7").addHandler(logging.NullHandler())


def area_of(name: str) -> tuple[str, int]:
    """Return snap7's name for an area, and its block's number."""
    return ("DB", int(name[2:])) if name[0] == "D" else ({"M": "MK", "I": "PE", "Q": "PA"}[name], 0)


class Driver(BlockMemory):
    # An area has no holes, and a request takes far longer than its bytes.
    READ_GAP = BlockMemory.LONGEST

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._client = Client()

    def connect(self) -> None:
        connection = self._connection
        # A new client counts its requests from the start.
        self._client = client = Client(auto_reconnect=False)
        try:
            client.connect(connection.host, connection.rack, connection.slot, connection.port)
        except S7Error as error:
            reached = "TCP connection failed" not in str(error)
            advice = f"; check rack {connection.rack} and slot {connection.slot}" if reached else ""
            raise PlcError(f"cannot connect to {connection}: {error}{advice}") from None
        # The library waits 5 s for anything, and ignores its own time-out parameters.
        assert client.connection
        assert client.connection.socket
        client.connection.socket.settimeout(connection.timeout)

    def close(self) -> None:
        self._client.disconnect()

    def read_block(self, block: Cell) -> bytes:
        area, number = area_of(block.area)
        with self._explained(block):
            return bytes(self._client.read_area(Area[area], number, block.start, block.size))

    def write_block(self, block: Cell, data: bytes) -> None:
        area, number = area_of(block.area)
        with self._explained(block):
            self._client.write_area(Area[area], number, block.start, bytearray(data))

    @contextmanager
    def _explained(self, block: Cell) -> Iterator[None]:
        connection = self._connection
        try:
            yield
        except S7TimeoutError:
            raise PlcError(connection.silence()) from None
        except (S7ConnectionError, OSError):
            raise PlcError(f"the connection to {connection} was lost") from None
        except S7Error as error:
            raise PlcError(
                f"{connection} refused {block.area} bytes {block.start} to {block.end - 1}: "
                f"{error}; check that PUT/GET is permitted, and that the data block exists, "
                "is long enough and is not optimised"
            ) from None
