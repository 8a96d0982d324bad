"""An OPC UA server, on asyncua."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from hmac import compare_digest
from typing import Any

from asyncua import ua
from asyncua.common.node import Node
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.server import Server as UaServer
from asyncua.server.user_managers import UserManager
from asyncua.ua.uaerrors import UaStatusCodeError

from crane_twin.model.errors import InputError
from crane_twin.plc.certificates import application_uri, read_certificate, read_key
from crane_twin.plc.connection import Connection, Security
from crane_twin.plc.drivers.opcua import data_value, node_id
from crane_twin.plc.drivers.opcua_session import url
from crane_twin.plc.event_loop import EventLoop
from crane_twin.plc.signals import WRITTEN
from crane_twin.plc.tags import NodeName, Tag


class _KnownClients(UserManager):
    """Lets in only the tag map's client certificate and user, and nobody as administrator."""

    def __init__(self, connection: Connection) -> None:
        security, login = connection.security, connection.login
        self._certificate = security and read_certificate(security.certificate)
        self._user = login.user if login else ""
        self._password = login.password.reveal() if login else ""

    def get_user(
        self,
        iserver: Any,
        username: str | None = None,
        password: str | None = None,
        certificate: Any = None,
    ) -> User | None:
        known = (
            (not self._certificate or certificate == self._certificate)
            and (username or "") == self._user
            and compare_digest((password or "").encode(), self._password.encode())
        )
        return User(UserRole.User) if known else None


class Server:
    def __init__(self, connection: Connection, tags: Sequence[Tag]) -> None:
        self._nodes: dict[Tag, ua.NodeId] = {}
        self._folders: dict[tuple[NodeName, ...], Node] = {}
        self._loop = EventLoop()
        try:
            self._loop.run(self._start(connection, tags))
        except InputError:
            self._loop.close()
            raise

    def read(self, tags: Sequence[Tag]) -> dict[str, float]:
        return self._loop.run(self._read(tags))

    def write(self, values: Mapping[Tag, float]) -> None:
        self._loop.run(self._write(values))

    def close(self) -> None:
        self._loop.run(self._server.stop())
        self._loop.close()

    async def _start(self, connection: Connection, tags: Sequence[Tag]) -> None:
        security = connection.security
        self._server = server = UaServer(user_manager=_KnownClients(connection))
        server.set_endpoint(url(connection))
        server.set_server_name("crane_twin soft PLC")
        server.set_identity_tokens(
            [ua.UserNameIdentityToken if connection.login else ua.AnonymousIdentityToken]
        )
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        uri = await self._secure(security) if security else "urn:crane_twin:server"
        await server.init()
        await server.set_application_uri(uri)
        for tag in tags:
            await self._add(tag)
        await server.start()

    async def _secure(self, security: Security) -> str:
        """Offer only the tag map's policy and mode. Return the server's application URI."""
        if security.server_key is None:
            raise InputError("a secure soft PLC needs server_key, the key of server_certificate")
        certificate = read_certificate(security.server_certificate)
        await self._server.load_certificate(certificate)
        await self._server.load_private_key(read_key(security.server_key, None, certificate))
        policy = ua.SecurityPolicyType[f"{security.policy}_{security.mode}"]
        self._server.set_security_policy([policy])
        return application_uri(certificate)

    async def _add(self, tag: Tag) -> None:
        names, parent = tag.node.names, self._server.nodes.objects
        for depth, name in enumerate(names[:-1], 1):
            if names[:depth] not in self._folders:
                folder = await parent.add_object(*await self._identity(name, browse=True))
                self._folders[names[:depth]] = folder
            parent = self._folders[names[:depth]]
        zero = data_value(tag, False if tag.type == "bool" else tag.to_raw(tag.offset)).Value
        identity = await self._identity(names[-1], tag.node.browse)
        try:
            variable = await parent.add_variable(*identity, zero)
        except UaStatusCodeError as error:
            raise InputError(f"the soft PLC cannot serve {tag.address}: {error}") from None
        await variable.set_writable(tag.name in WRITTEN)
        self._nodes[tag] = variable.nodeid

    async def _identity(self, name: NodeName, browse: bool) -> tuple[ua.NodeId, ua.QualifiedName]:
        index = name.namespace
        if isinstance(index, str):
            index = await self._server.register_namespace(index)
        if browse:
            return ua.NodeId(NamespaceIndex=ua.Int16(index)), ua.QualifiedName(name.name, index)
        return node_id(name, index), ua.QualifiedName(name.name[2:], index)

    async def _read(self, tags: Sequence[Tag]) -> dict[str, float]:
        values = {tag: self._server.read_attribute_value(self._nodes[tag]).Value for tag in tags}
        # A client can blank a variable by writing a bad status.
        return {
            tag.name: value.Value if value and isinstance(value.Value, int | float) else 0
            for tag, value in values.items()
        }

    async def _write(self, values: Mapping[Tag, float]) -> None:
        for tag, raw in values.items():
            await self._server.write_attribute_value(self._nodes[tag], data_value(tag, raw))
