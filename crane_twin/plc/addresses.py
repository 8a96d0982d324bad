"""Addresses as each protocol's tag lists write them. A bad one raises `InputError`."""

from __future__ import annotations

import base64
import re
import struct
import uuid
from collections.abc import Mapping

from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.plc.tags import TYPES, Cell, Node, NodeName

MODBUS_BITS = ("coil", "discrete")
_MODICON = {"0": "coil", "1": "discrete", "3": "input", "4": "holding"}
_MODBUS = re.compile(r"(holding|input|coil|discrete)? *(\d{1,6})(?:\.(\d{1,2}))?")
_S7 = re.compile(r"%?(?:DB(\d{1,5})\.DB|([MIQ]))([XBWD]?)(\d{1,5})(?:\.([0-7]))?")
_S7_WIDTHS = {"W": 2, "D": 4}
_NODE_ID = re.compile(r"(?:(ns|nsu)=([^;]+);)?(i=[0-9]{1,10}|[sgb]=.+)")
_TSAP = re.compile(r"([\da-f]{2})\.([\da-f]{2})|0x([\da-f]{3,4})")


def modbus_cell(text: str, type: str, base: int | str) -> Cell:
    """Read `holding 100`, `input 7.3` or `coil 2`, or under the Modicon base `40101`."""
    match = _MODBUS.fullmatch(text.strip().lower())
    if not match:
        raise InputError("is not a Modbus address such as 'holding 100', 'input 7.3' or 'coil 2'")
    area, digits, bit = match[1], match[2], int(match[3]) if match[3] else None
    if base == "modicon":
        if area or len(digits) < 5 or digits[0] not in _MODICON:
            raise InputError("is not a Modicon address such as 40101, 300007 or 00002")
        area, digits = _MODICON[digits[0]], digits[1:]
    area, index = area or "holding", int(digits) - (base != 0)
    if type != "bool" and (area in MODBUS_BITS or bit is not None):
        raise InputError(f"is one bit, which cannot hold a {type}")
    if type == "uint8":
        raise InputError("is a register of 16 bits, not a uint8")
    if bit is not None and (area in MODBUS_BITS or bit > 15):
        raise InputError("has no such bit: those of a register run from 0 to 15")
    count = max(struct.calcsize(TYPES[type]) // 2, 1)
    if not 0 <= index <= 2**16 - count:
        raise InputError(f"is outside the 65,536 addresses that start at address_base {base}")
    return Cell(area, index, 1) if area in MODBUS_BITS else Cell(area, 2 * index, 2 * count, bit)


def s7_cell(text: str, type: str) -> Cell:
    """Read `DB10.DBD4`, `DB10.DBX0.3` or `MW2`. A byte's address may start any type."""
    match = _S7.fullmatch(text.strip().upper())
    if not match or (match[3] in ("", "X")) != bool(match[5]):
        raise InputError("is not an S7 address such as DB10.DBD4, DB10.DBX0.3 or MW2")
    block, area, width, start, bit = match.groups()
    size = struct.calcsize(TYPES[type])
    if (type == "bool") != bool(bit) or _S7_WIDTHS.get(width, size) != size:
        raise InputError(f"is not the size of a {type}")
    if (block and not 0 < int(block) < 2**16) or int(start) + size > 2**16:
        raise InputError("is outside the PLC's memory: blocks and bytes end at 65,535")
    return Cell(area or f"DB{int(block)}", int(start), size, int(bit) if bit else None)


def s7_tsap(text: str) -> int:
    """Read `03.01`, as Siemens's tools write a TSAP, or `0x0301`."""
    match = _TSAP.fullmatch(text.strip().lower())
    if not match:
        raise InputError("is not a TSAP such as 03.01 or 0x0301")
    return int("".join(filter(None, match.groups())), 16)


def opcua_node(text: str, namespaces: Mapping[str, str]) -> Node:
    """Read `ns=plc;s=X`, `nsu=URI;i=7` or the browse path `/plc:Crane/plc:X`."""
    if text.startswith("/"):
        steps = [step.partition(":") for step in text[1:].split("/")]
        if not all(prefix and name for prefix, _, name in steps):
            raise InputError("is not a browse path: each step is /namespace:name")
        names = (NodeName(_namespace(prefix, namespaces), name) for prefix, _, name in steps)
        return Node(tuple(names), browse=True)
    match = _NODE_ID.fullmatch(text)
    if not match:
        raise InputError("is not a node id such as ns=plc;s=X, or a path such as /plc:Crane/plc:X")
    kind, namespace, name = match.groups()
    node_identifier(name)
    if kind != "nsu":
        namespace = _namespace(namespace or "0", namespaces)
    return Node((NodeName(namespace, name),))


def node_identifier(name: str) -> int | str | bytes | uuid.UUID:
    """Return the value in `i=7`, `s=X`, `g=GUID` or `b=BASE64`."""
    kind, _, text = name.partition("=")
    if kind == "i":
        if int(text) >= 2**32:
            raise InputError("has a number above 4,294,967,295 after i=")
        return int(text)
    if kind == "s":
        return text
    try:
        return uuid.UUID(text) if kind == "g" else base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError(f"has no {'GUID' if kind == 'g' else 'base64'} after {kind}=") from None


def _namespace(prefix: str, namespaces: Mapping[str, str]) -> str | int:
    if re.fullmatch(r"[0-9]{1,5}", prefix) and int(prefix) < 2**16:
        return int(prefix)
    if prefix not in namespaces:
        raise InputError(f"uses the namespace {quote(prefix)}, which is not in namespaces")
    return namespaces[prefix]
