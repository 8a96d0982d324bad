"""The tag map: one file that says how to reach both cranes' PLCs, and where each signal is."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations, product
from pathlib import Path
from typing import Any

from crane_twin.files.documents.nodes import Keys
from crane_twin.files.documents.reader import Document, load_document
from crane_twin.files.reading import refuse
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.plc.addresses import modbus_cell, opcua_node, s7_cell, s7_tsap
from crane_twin.plc.connection import PROTOCOLS, Connection, Login, Secret, Security
from crane_twin.plc.signals import CONSTANT, FLIGHT, POSITIONS, WRITTEN
from crane_twin.plc.tags import Cell, Node, Tag
from crane_twin.resources import find_file, shipped

_ORDERS = ("byte_order", "word_order")
_TSAPS = ("local_tsap", "remote_tsap")
# The keys of `connection` that only some protocols have.
_OWN_KEYS = {
    "modbus": ("unit", "address_base", *_ORDERS),
    "opcua": ("path", "namespaces", "security"),
    "s7": ("rack", "slot", "connection_type", *_TSAPS, *_ORDERS),
}
# Those that a `Connection` takes as they are.
_PLAIN_KEYS = "port", "timeout", "unit", "address_base", "rack", "slot", "connection_type", "path"
_CERTIFICATES = ("certificate", "private_key", "server_certificate")
_IN_THE_CLEAR = "send_password_unencrypted"


@dataclass(frozen=True)
class CraneMap:
    """One crane's PLC. `auto` and `manual` are values of `mode`; any other is a fault."""

    connection: Connection
    tags: Mapping[str, Tag]
    constant: int = CONSTANT
    auto: tuple[int, ...] = (1,)
    manual: tuple[int, ...] = (2,)

    @property
    def maps_flight(self) -> bool:
        """Tell whether the map has the signals of the handshake's version 2."""
        return all(name in self.tags for name in FLIGHT)

    def among(self, names: tuple[str, ...]) -> list[Tag]:
        return [self.tags[name] for name in names if name in self.tags]

    def reached(self, **changes: Any) -> CraneMap:
        """Return the same tags behind a changed connection."""
        return replace(self, connection=replace(self.connection, **changes))


def tag_map_path(name: str | Path) -> Path:
    """Return a tag map's file. A protocol's name stands for the map that ships for it."""
    return shipped("config") / "plc" / f"{name}.yaml" if name in PROTOCOLS else find_file(name)


def load_tag_map(name: str | Path) -> tuple[CraneMap, CraneMap]:
    """Read both cranes' maps, in the site's order, or raise with all the file's problems."""
    path = tag_map_path(name)
    document = load_document(path, shipped("config") / "plc" / "tag_map.schema.json")
    readers = _CraneReader(document, 0), _CraneReader(document, 1)
    first, second = (reader.read() for reader in readers)
    readers[0].check_overlaps(first, first)
    readers[1].check_overlaps(second, second)
    if _device(first.connection) == _device(second.connection):
        readers[1].check_overlaps(second, first)
    refuse(path, list(dict.fromkeys(readers[0].problems + readers[1].problems)))
    return first, second


class _CraneReader:
    """Lays a crane's own `connection` and `signals` over those that both cranes share.

    A crane with another protocol than the file's shares only `host` and `timeout`.
    """

    def __init__(self, document: Document, crane: int) -> None:
        self._document, self._own = document, document.data["cranes"][crane]
        self._keys: Keys = ("cranes", crane)
        self._protocol: str = self._own.get("protocol", document.data["protocol"])
        options, signals = document.data.get("connection", {}), document.data.get("signals", {})
        if self._protocol != document.data["protocol"]:
            options = {key: options[key] for key in ("host", "timeout") if key in options}
            signals = {}
        self._shared = {"connection": options, "signals": signals}
        self._options = {**options, **self._own.get("connection", {})}
        self._signals = {**signals, **self._own.get("signals", {})}
        self.problems: list[str] = []

    def read(self) -> CraneMap:
        connection = self._connection()
        for name in POSITIONS[:2]:
            if name not in self._signals:
                self._note("signals", name, "is missing")
        tags = {name: tag for name in self._signals if (tag := self._tag(name))}
        mode = self._signals.get("mode", {})
        auto = tuple(mode.get("auto", CraneMap.auto))
        manual = tuple(mode.get("manual", CraneMap.manual))
        if set(auto) & set(manual):
            self._note("signals", "mode", "one value cannot mean both auto and manual")
        constant = self._signals.get("constant", {}).get("value", CONSTANT)
        try:
            if "constant" in tags:
                tags["constant"].to_raw(constant)
        except ValueError as error:
            self._note("signals", "constant", f"{error}; give its value")
        return CraneMap(
            connection=connection, tags=tags, constant=constant, auto=auto, manual=manual
        )

    def check_overlaps(self, own: CraneMap, other: CraneMap) -> None:
        """Note tags that share memory. Cranes on one PLC may share what is about the PLC."""
        whose = "" if own is other else "the first crane's "
        tags = own.tags.values()
        pairs = combinations(tags, 2) if own is other else product(other.tags.values(), tags)
        for earlier, tag in pairs:
            common = tag.name == earlier.name and tag.name in ("constant", "heartbeat", "mode")
            if not common and _overlap(tag.place, earlier.place):
                self._note("signals", tag.name, f"overlaps {whose}{earlier.name}")

    def _note(self, section: str, key: str, cause: str) -> None:
        shared = key in self._shared[section] and key not in self._own.get(section, {})
        keys = (section, key) if shared else (*self._keys, section, key)
        self.problems.append(self._document.problem(keys, cause))

    def _connection(self) -> Connection:
        options, protocol = self._options, self._protocol
        for key in options:
            if key not in ("host", "port", "timeout", *_OWN_KEYS[protocol]):
                self._note("connection", key, f"has no meaning for {protocol}")
        for key in ("host", "address_base") if protocol == "modbus" else ("host",):
            if key not in options:
                self._note("connection", key, "is missing")
        # The text is not quoted back, since a URL may hold a password.
        if "host" in options and not _is_host(options["host"]):
            self._note(
                "connection", "host", "must be a name or an IP address, with no port or user"
            )
        fields: dict[str, Any] = {"port": PROTOCOLS[protocol].port}
        fields.update({key: options[key] for key in _PLAIN_KEYS if key in options})
        for key in options.keys() & _TSAPS:
            try:
                fields[key] = s7_tsap(options[key])
            except InputError as error:
                self._note("connection", key, f"{quote(options[key])} {error}")
        security = self._security()
        return Connection(
            protocol=protocol,
            host=options.get("host", ""),
            security=security,
            login=self._login(security),
            **fields,
        )

    def _security(self) -> Security | None:
        given = self._options.get("security", {})
        if given.keys() <= {"user", "password_env", "password_file", _IN_THE_CLEAR}:
            if "security" in self._options and not given:
                self._note("connection", "security", "needs certificates, or a user")
            return None
        if missing := [key for key in _CERTIFICATES if key not in given]:
            self._note("connection", "security", f"also needs {' and '.join(missing)}")
            return None
        folder = Path(self._document.path).parent
        files = {key: folder / given[key] for key in (*_CERTIFICATES, "server_key") if key in given}
        return Security(
            policy=given.get("policy", Security.policy),
            mode=given.get("mode", Security.mode),
            key_password=self._secret("key_password"),
            **files,
        )

    def _login(self, security: Security | None) -> Login | None:
        given = self._options.get("security", {})
        user, password = given.get("user"), self._secret("password")
        if bool(user) != bool(password):
            self._note("connection", "security", "user goes with password_env or password_file")
        if not (user and password):
            return None
        if not (security and security.mode == "SignAndEncrypt") and not given.get(_IN_THE_CLEAR):
            self._note(
                "connection",
                "security",
                "a password needs the mode SignAndEncrypt, with certificates; "
                f"to let anyone on the network read it, say {_IN_THE_CLEAR}: true",
            )
        return Login(user=user, password=password)

    def _secret(self, name: str) -> Secret | None:
        given = self._options.get("security", {})
        variable, file = given.get(f"{name}_env"), given.get(f"{name}_file")
        if variable and file:
            self._note("connection", "security", f"has both {name}_env and {name}_file")
        if file:
            return Secret(Path(self._document.path).parent / file)
        return Secret(variable) if variable else None

    def _tag(self, name: str) -> Tag | None:
        entry = self._signals[name]
        address, type = entry["address"], entry["type"]
        try:
            place = self._place(address, type)
        except InputError as error:
            self._note("signals", name, f"{quote(address)} {error}")
            return None
        if name in WRITTEN and isinstance(place, Cell) and place.area in ("input", "I", "Q"):
            self._note("signals", name, f"a command cannot be written to {quote(address)}")
        if isinstance(place, Node) and entry.keys() & _ORDERS:
            self._note("signals", name, "byte and word order have no meaning for opcua")
        return Tag(
            name=name,
            address=address,
            place=place,
            type=type,
            scale=float(entry.get("scale", 1) * entry.get("direction", 1)),
            offset=float(entry.get("offset", 0)),
            **{key: entry.get(key, self._options.get(key, "big")) for key in _ORDERS},
        )

    def _place(self, address: str, type: str) -> Cell | Node:
        if self._protocol == "modbus":
            return modbus_cell(address, type, self._options.get("address_base", 0))
        if self._protocol == "s7":
            return s7_cell(address, type)
        return opcua_node(address, self._options.get("namespaces", {}))


def _is_host(text: str) -> bool:
    if text.count(":") >= 2:
        return bool(re.fullmatch(r"[\da-fA-F:.]+", text))
    return all(re.fullmatch(r"[\w-]{1,63}", label, re.ASCII) for label in text.split("."))


def _device(connection: Connection) -> tuple[object, ...]:
    cpu = connection.remote_tsap or (connection.rack, connection.slot)
    return str(connection), connection.unit, cpu, connection.path


def _overlap(one: Cell | Node, other: Cell | Node) -> bool:
    if isinstance(one, Node) or isinstance(other, Node):
        return one == other
    if one.area != other.area or one.end <= other.start or other.end <= one.start:
        return False
    return one.bit is None or other.bit is None or one.bit == other.bit
