"""How one crane's PLC is reached, and what any driver offers."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple, Protocol

from crane_twin.files.reading import read_bytes
from crane_twin.model.errors import InputError
from crane_twin.plc.tags import Tag

LOOPBACK = "127.0.0.1"


class _Protocol(NamedTuple):
    port: int
    package: str
    module: str


# Each name is also an extra of this package, and a module in `drivers` and in `emulator.servers`.
PROTOCOLS = {
    "modbus": _Protocol(port=502, package="pymodbus", module="pymodbus"),
    "opcua": _Protocol(port=4840, package="asyncua", module="asyncua"),
    "s7": _Protocol(port=102, package="python-snap7", module="snap7"),
}
# What an S7 client connects as: a programming device, an operator panel, or a plain partner.
S7_CONNECTION_TYPES = {"pg": 1, "op": 2, "basic": 3}


class PlcError(Exception):
    """A PLC did not do what was asked. `pause` is the seconds to wait before asking again."""

    def __init__(self, cause: str, pause: float = 1.0) -> None:
        super().__init__(cause)
        self.pause = pause


class RefusedError(PlcError):
    """A PLC answered in good order, and refused. The connection is as sound as before.

    After a read, `causes` has the refused tags by name, and `values` has all the others.
    """

    def __init__(self, causes: Mapping[str, str], values: Mapping[str, float]) -> None:
        super().__init__(next(iter(causes.values())))
        self.causes, self.values = dict(causes), dict(values)


@dataclass(frozen=True)
class Secret:
    """Where a password is kept: in a variable of the environment, or in a file."""

    source: str | Path

    def reveal(self) -> str:
        if isinstance(self.source, Path):
            try:
                return read_bytes(self.source).decode("utf-8-sig").rstrip("\r\n")
            except UnicodeDecodeError:
                raise InputError(f"{self.source}: is not UTF-8 text") from None
        if self.source not in os.environ:
            raise InputError(f"the environment variable {self.source} is not set")
        return os.environ[self.source]


@dataclass(frozen=True)
class Security:
    """An OPC UA session that is signed, and only ever with the pinned server."""

    certificate: Path
    private_key: Path
    server_certificate: Path
    policy: str = "Basic256Sha256"
    mode: str = "SignAndEncrypt"
    key_password: Secret | None = None
    server_key: Path | None = None  # Only the soft PLC has it.


@dataclass(frozen=True)
class Login:
    """An OPC UA user."""

    user: str
    password: Secret


@dataclass(frozen=True)
class Connection:
    """A tag map's `connection`. Each protocol uses only its own fields."""

    protocol: str
    host: str
    port: int
    timeout: float = 1.0
    unit: int = 1
    address_base: int | str = 0
    rack: int = 0
    slot: int = 1
    connection_type: str = "pg"
    local_tsap: int = 0x0100
    remote_tsap: int | None = None
    path: str = ""
    security: Security | None = None
    login: Login | None = None

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def silence(self) -> str:
        return f"{self} did not answer within {self.timeout:g} s"

    def loss(self) -> str:
        return f"the connection to {self} was lost"


class Memory(Protocol):
    """A PLC's tags, from outside through a driver, or from inside through a server."""

    def read(self, tags: Sequence[Tag]) -> dict[str, float]:
        """Return raw values by name. Those of one call may come from different scans."""

    def write(self, values: Mapping[Tag, float]) -> None:
        """Write raw values, at most once, and touch nothing between them."""

    def close(self) -> None: ...


class Driver(Memory, Protocol):
    """Blocks, and raises `PlcError`. Close it after one: a late reply may be on its way.

    Only after a `RefusedError` may it be used further.
    """

    def connect(self) -> None: ...

    def count_requests(self, tags: Sequence[Tag], *, writing: bool) -> int:
        """Return how many requests it takes to read or write the tags."""

    def read_only(self, tags: Sequence[Tag]) -> list[Tag]:
        """Return the tags that the PLC says cannot be written, without trying to."""


def driver_for(connection: Connection) -> Driver:
    """Return a driver that has not connected yet."""
    driver: Driver = implementation("drivers", connection.protocol).Driver(connection)
    return driver


def implementation(side: str, protocol: str) -> ModuleType:
    """Import a protocol's module of `drivers` or `servers`, or name the extra that it needs."""
    _, package, module = PROTOCOLS[protocol]
    try:
        return import_module(f"crane_twin.plc.{side}.{protocol}")
    except ImportError as error:
        if (error.name or "").partition(".")[0] != module:
            raise
        raise InputError(
            f"{protocol} needs a recent {package}: pip install 'crane_twin[{protocol}]' or, in a "
            f"ROS 2 workspace, pip install --upgrade {package}"
        ) from None
