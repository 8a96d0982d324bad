"""OPC UA, on asyncua. It polls, since a subscription can die while its session lives."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Awaitable, Callable, Coroutine, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.uaerrors import BadTooManyOperations, UaStatusCodeError

from crane_twin.plc.addresses import node_identifier
from crane_twin.plc.connection import Connection, PlcError, RefusedError
from crane_twin.plc.drivers.opcua_session import Session
from crane_twin.plc.event_loop import EventLoop
from crane_twin.plc.tags import NodeName, Tag

T = TypeVar("T")
Item = TypeVar("Item")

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
# A download may renumber nodes and namespaces, so a lost tag is sought again after this many s.
_LOOK_UP_PAUSE = 5.0
_WRITABLE = 1 << ua.AccessLevel.CurrentWrite


def node_id(name: NodeName, index: int) -> ua.NodeId:
    identifier: Any = node_identifier(name.name)
    return ua.NodeId(identifier, ua.Int16(index))


def data_value(tag: Tag, raw: float) -> ua.DataValue:
    """Return a value of the exact type, with no timestamp and no status: servers refuse both."""
    return ua.DataValue(Value=ua.Variant(raw, VARIANTS[tag.type]), StatusCode=None)


class Driver:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._session = Session(connection)
        self._loop: EventLoop | None = None
        self._most_nodes = sys.maxsize  # In one request. Lowered when the server says so.
        self._lost = False  # A node that was found no longer fits its tag.
        self._forget_nodes()

    def connect(self) -> None:
        self._loop = EventLoop()
        self._forget_nodes()
        self._loop.run(self._session.open())

    def close(self) -> None:
        if self._loop:
            self._loop.run(self._session.close())
            self._loop.close()
            self._loop = None

    def read(self, tags: Sequence[Tag]) -> dict[str, float]:
        return self._run(self._read(tags))

    def write(self, values: Mapping[Tag, float]) -> None:
        self._run(self._write(values))

    def count_requests(self, tags: Sequence[Tag], *, writing: bool) -> int:
        return math.ceil(len(tags) / self._most_nodes)

    def read_only(self, tags: Sequence[Tag]) -> list[Tag]:
        return self._run(self._read_only(tags))

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        assert self._loop
        try:
            return self._loop.run(work)
        except UaStatusCodeError as error:
            raise PlcError(f"{self._connection} refused a request: {error}") from None

    async def _read(self, tags: Sequence[Tag]) -> dict[str, float]:
        results = await self._attributes(tags, AttributeIds.Value)
        causes = {tag.name: self._missing[tag] for tag in tags if tag not in results}
        values = {}
        for tag, result in results.items():
            variant, status = result.Value or ua.Variant(), result.StatusCode
            if status and not status.is_good():
                causes[tag.name] = f"{tag.name} at {tag.address} cannot be read: {status.name}"
                self._lost |= status.name == "BadNodeIdUnknown"
            elif variant.VariantType != VARIANTS[tag.type] or variant.is_array:
                found = variant.VariantType.name + (" array" if variant.is_array else "")
                causes[tag.name] = f"{tag.name} has the type {found} in the PLC, not {tag.type}"
                self._lost = True
            else:
                values[tag.name] = variant.Value
        if causes:
            raise RefusedError(causes, values)
        return values

    async def _write(self, values: Mapping[Tag, float]) -> None:
        await self._look_up(list(values))
        if causes := {tag.name: self._missing[tag] for tag in values if tag in self._missing}:
            raise RefusedError(causes, {})

        async def write(tags: Sequence[Tag]) -> list[ua.StatusCode]:
            nodes = [self._nodes[tag] for tag in tags]
            data = [data_value(tag, values[tag]) for tag in tags]
            return await self._session.client.uaclient.write_attributes(nodes, data)

        for tag, status in zip(values, await self._for_each(list(values), write), strict=True):
            if not status.is_good():
                causes[tag.name] = f"{tag.name} at {tag.address} cannot be written: {status.name}"
                self._lost = True
        if causes:
            raise RefusedError(causes, {})

    async def _read_only(self, tags: Sequence[Tag]) -> list[Tag]:
        barred = set()
        for attribute in AttributeIds.AccessLevel, AttributeIds.UserAccessLevel:
            for tag, result in (await self._attributes(tags, attribute)).items():
                level = result.Value.Value if result.Value else None
                if isinstance(level, int) and not level & _WRITABLE:
                    barred.add(tag)
        return [tag for tag in tags if tag in barred]

    async def _attributes(
        self, tags: Sequence[Tag], attribute: AttributeIds
    ) -> dict[Tag, ua.DataValue]:
        """Read one attribute of each tag that the PLC has."""
        await self._look_up(tags)
        nodes = {tag: self._nodes[tag] for tag in tags if tag in self._nodes}
        client = self._session.client.uaclient
        results = await self._for_each(
            list(nodes.values()), lambda some: client.read_attributes(list(some), attribute)
        )
        return dict(zip(nodes, results, strict=True))

    async def _for_each(
        self, items: Sequence[Item], request: Callable[[Sequence[Item]], Awaitable[list[T]]]
    ) -> list[T]:
        """Return a result for each item, in as few requests as the server allows."""
        results: list[T] = []
        while some := items[len(results) :][: self._most_nodes]:
            try:
                answers = await self._session.ask(partial(request, some))
            except BadTooManyOperations:  # Then the server has carried out none of them.
                if len(some) == 1:
                    raise
                self._most_nodes = len(some) // 2
                continue
            if len(answers or ()) != len(some):
                raise PlcError(f"{self._connection} sent a malformed reply: results are missing")
            results += answers
        return results

    def _forget_nodes(self) -> None:
        self._namespaces: list[str] = []
        self._nodes: dict[Tag, ua.NodeId] = {}
        self._missing: dict[Tag, str] = {}  # Why a tag has no node.
        self._lost = False
        self._forgot_at = time.monotonic()

    async def _look_up(self, tags: Sequence[Tag]) -> None:
        """Find the nodes that are not known yet. All browse paths go in one request."""
        if (self._lost or self._missing) and time.monotonic() - self._forgot_at > _LOOK_UP_PAUSE:
            self._forget_nodes()
        client = self._session.client
        if not self._namespaces:
            self._namespaces = await self._session.ask(client.get_namespace_array)
        paths: dict[Tag, ua.BrowsePath] = {}
        for tag in tags:
            if tag in self._nodes or tag in self._missing:
                continue
            try:
                if tag.node.browse:
                    paths[tag] = self._browse_path(tag.node.names)
                else:
                    self._nodes[tag] = node_id(tag.node.names[0], self._index(tag.node.names[0]))
            except LookupError as error:
                self._missing[tag] = str(error)
        results = await self._for_each(
            list(paths.values()),
            lambda some: client.uaclient.translate_browsepaths_to_nodeids(list(some)),
        )
        for tag, result in zip(paths, results, strict=True):
            if result.StatusCode.is_good() and result.Targets:
                self._nodes[tag] = result.Targets[0].TargetId
            else:
                self._missing[tag] = f"{tag.name}: the PLC has no {tag.address}"

    def _browse_path(self, names: Sequence[NodeName]) -> ua.BrowsePath:
        steps = [
            ua.RelativePathElement(
                ReferenceTypeId=ua.NodeId(ua.Int32(ObjectIds.HierarchicalReferences)),
                IsInverse=False,  # type: ignore[arg-type]
                IncludeSubtypes=True,  # type: ignore[arg-type]
                TargetName=ua.QualifiedName(name.name, self._index(name)),
            )
            for name in names
        ]
        objects = self._session.client.nodes.objects.nodeid
        return ua.BrowsePath(StartingNode=objects, RelativePath=ua.RelativePath(steps))

    def _index(self, name: NodeName) -> int:
        if isinstance(name.namespace, int):
            return name.namespace
        if name.namespace not in self._namespaces:
            known = ", ".join(self._namespaces)
            raise LookupError(f"the PLC has no namespace {name.namespace}, only {known}")
        return self._namespaces.index(name.namespace)
