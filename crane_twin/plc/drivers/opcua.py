"""OPC UA, on asyncua. It polls, since a subscription can die while its session lives."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Coroutine, Mapping, Sequence
from typing import Any, TypeVar

from asyncua import ua
from asyncua.client.client import Client
from asyncua.crypto import security_policies
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.uaerrors import UaStatusCodeError

from crane_twin.plc.certificates import application_uri, read_certificate, read_key
from crane_twin.plc.connection import Connection, PlcError
from crane_twin.plc.event_loop import EventLoop
from crane_twin.plc.tags import NodeName, Tag

T = TypeVar("T")

# Every failure is raised with its cause, so the library need not print it too.
logging.getLogger("asyncua").addHandler(logging.NullHandler())
# Below this level it logs whole requests, and so the password.
logging.getLogger("asyncua").setLevel(logging.INFO)

VARIANTS = {
    "bool": ua.VariantType.Boolean,
    "uint8": ua.VariantType.Byte,
    "int16": ua.VariantType.Int16,
    "uint16": ua.VariantType.UInt16,
    "int32": ua.VariantType.Int32,
    "uint32": ua.VariantType.UInt32,
    "float32": ua.VariantType.Float,
    "float64": ua.VariantType.Double,
}
# A PLC has few sessions, and a broken connection holds one for this long.
_SESSION_MS = 10_000
# A small PLC takes seconds over the RSA of a secure channel.
_SECURE_CONNECT_TIME = 10.0
# Trying a wrong password every second could lock the account.
_LOGIN_PAUSE = 30.0
_LOGIN_REFUSALS = ("BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid")


def url(connection: Connection) -> str:
    return f"opc.tcp://{connection}/{connection.path.lstrip('/')}"


def node_id(name: NodeName, index: int) -> ua.NodeId:
    bare = ua.NodeId.from_string(name.name) if name.name[0] != "s" else None
    return ua.NodeId(bare.Identifier if bare else ua.String(name.name[2:]), ua.Int16(index))


def data_value(tag: Tag, raw: float) -> ua.DataValue:
    """Return a value of the exact type and with no timestamp, as Siemens servers demand."""
    return ua.DataValue(ua.Variant(raw, VARIANTS[tag.type]))


class Driver:
    def __init__(self, connection: Connection) -> None:
        """Read the certificates and secrets, so that a missing one is bad input, found early."""
        self._connection = connection
        self._loop: EventLoop | None = None
        self._nodes: dict[Tag, ua.NodeId] = {}
        if security := connection.security:
            self._certificate = read_certificate(security.certificate)
            self._pinned = read_certificate(security.server_certificate)
            self._key = read_key(security.private_key, security.key_password, self._certificate)
            self._password = security.password.reveal() if security.password else ""

    def connect(self) -> None:
        self._loop, self._nodes = EventLoop(), {}
        self._loop.run(self._connect())

    def close(self) -> None:
        if self._loop:
            self._loop.run(self._client.disconnect())
            self._loop.close()
            self._loop = None

    def read(self, tags: Sequence[Tag]) -> dict[str, float]:
        return self._ask(self._read(tags))

    def write(self, values: Mapping[Tag, float]) -> None:
        self._ask(self._write(values))

    async def _connect(self) -> None:
        connection, security = self._connection, self._connection.security
        patience = max(connection.timeout, _SECURE_CONNECT_TIME if security else 0.0)
        # Automatic reconnection could deliver a write a minute late. The library's own check of
        # the server must be no stricter than ours.
        self._client = client = Client(
            url(connection), patience, watchdog_intervall=max(patience, 1.0), auto_reconnect=False
        )
        client.name = client.description = "crane_twin"
        client.session_timeout = _SESSION_MS
        try:
            if security:
                client.application_uri = application_uri(self._certificate)
                await client.set_security(
                    getattr(security_policies, f"SecurityPolicy{security.policy}"),
                    self._certificate,
                    self._key,
                    server_certificate=self._pinned,
                    mode=ua.MessageSecurityMode[security.mode],
                )
                if security.user:
                    client.set_user(security.user)
                    client.set_password(self._password)
            await client.connect()
            self._namespaces = await client.get_namespace_array()
        except Exception as error:  # The library raises plain `Exception` too.
            raise self._refusal(error) from None

    def _refusal(self, error: Exception) -> PlcError:
        connection = self._connection
        prefix = f"cannot connect to {connection}"
        if type(error).__name__ in _LOGIN_REFUSALS:
            return PlcError(f"{prefix}: it refused the user name or password", _LOGIN_PAUSE)
        if isinstance(error, OSError) and error.errno:
            return PlcError(f"{prefix}: {error}")
        advice = (
            "check policy, mode and server_certificate, and that the PLC trusts our certificate"
            if connection.security
            else "check whether it demands security"
        )
        return PlcError(f"{prefix}: {str(error) or 'no answer'}; {advice}")

    def _ask(self, request: Coroutine[Any, Any, T]) -> T:
        assert self._loop
        return self._loop.run(self._explained(request))

    async def _explained(self, request: Coroutine[Any, Any, T]) -> T:
        connection = self._connection
        try:
            return await asyncio.wait_for(request, connection.timeout)
        except PlcError:
            raise
        except UaStatusCodeError as error:
            raise PlcError(f"{connection} refused a request: {error}") from None
        except Exception as error:
            # Otherwise closing the session would wait for an answer too.
            self._client.disconnect_socket()
            late = isinstance(error, asyncio.TimeoutError)
            cause = connection.silence() if late else f"the connection to {connection} was lost"
            raise PlcError(cause) from None

    async def _read(self, tags: Sequence[Tag]) -> dict[str, float]:
        nodes = [await self._resolve(tag) for tag in tags]
        results = await self._client.uaclient.read_attributes(nodes, AttributeIds.Value)
        values = {}
        for tag, result in zip(tags, results, strict=True):
            _check(tag, result.StatusCode, "read")
            variant = result.Value or ua.Variant()
            if variant.VariantType != VARIANTS[tag.type] or variant.is_array:
                found = variant.VariantType.name + (" array" if variant.is_array else "")
                raise PlcError(f"{tag.name} has the type {found} in the PLC, not {tag.type}")
            values[tag.name] = variant.Value
        return values

    async def _write(self, values: Mapping[Tag, float]) -> None:
        nodes = [await self._resolve(tag) for tag in values]
        data = [data_value(tag, raw) for tag, raw in values.items()]
        results = await self._client.uaclient.write_attributes(nodes, data, AttributeIds.Value)
        for tag, status in zip(values, results, strict=True):
            _check(tag, status, "written")

    async def _resolve(self, tag: Tag) -> ua.NodeId:
        """Find a tag's node, anew in each session: a download may renumber the namespaces."""
        if tag not in self._nodes:
            names = tag.node.names
            if tag.node.browse:
                path = [ua.QualifiedName(name.name, self._index(name)) for name in names]
                try:
                    self._nodes[tag] = (await self._client.nodes.objects.get_child(path)).nodeid
                except UaStatusCodeError:
                    raise PlcError(f"{tag.name}: the PLC has no {tag.address}") from None
            else:
                self._nodes[tag] = node_id(names[0], self._index(names[0]))
        return self._nodes[tag]

    def _index(self, name: NodeName) -> int:
        if isinstance(name.namespace, int):
            return name.namespace
        if name.namespace not in self._namespaces:
            known = ", ".join(self._namespaces)
            raise PlcError(f"the PLC has no namespace {name.namespace}, only {known}")
        return int(self._namespaces.index(name.namespace))


def _check(tag: Tag, status: ua.StatusCode | None, verb: str) -> None:
    if status and not status.is_good():
        raise PlcError(f"{tag.name} at {tag.address} cannot be {verb}: {status.name}")
