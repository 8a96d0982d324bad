"""A tag: where a signal is in a PLC, and how its bytes stand for a value in SI units."""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass
from typing import NamedTuple

from crane_twin.model.motion import TINY

# Each type's code in `struct`.
TYPES = {
    "bool": "?",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "float32": "f",
    "float64": "d",
}
_FLOAT32_STEP = 2.0**-23


class Cell(NamedTuple):
    """Bytes in a Modbus or S7 memory area. A register is two bytes, and a coil is one."""

    area: str
    start: int
    size: int
    bit: int | None = None

    @property
    def end(self) -> int:
        return self.start + self.size


class NodeName(NamedTuple):
    """An OPC UA node id such as `s=Crane.X`, or a step of a browse path, with its namespace."""

    namespace: str | int
    name: str


class Node(NamedTuple):
    """An OPC UA variable: one node id, or a browse path from the Objects folder."""

    names: tuple[NodeName, ...]
    browse: bool = False


@dataclass(frozen=True)
class Tag:
    """SI value = offset + scale × raw value. A reversed axis has a negative scale."""

    name: str
    address: str
    place: Cell | Node
    type: str
    scale: float = 1.0
    offset: float = 0.0
    byte_order: str = "big"
    word_order: str = "big"

    @property
    def cell(self) -> Cell:
        assert isinstance(self.place, Cell)
        return self.place

    @property
    def node(self) -> Node:
        assert isinstance(self.place, Node)
        return self.place

    @property
    def is_float(self) -> bool:
        return self.type.startswith("float")

    def to_si(self, raw: float) -> float:
        return self.offset + self.scale * raw

    def to_raw(self, value: float, not_past: float = 0.0) -> float:
        """Return the nearest raw value, or raise `ValueError` if the type has none.

        With `not_past` 1 or -1, rounding never goes past the value in that direction.
        """
        try:
            raw = self._fit((value - self.offset) / self.scale)
            if not_past * (self.to_si(raw) - value) > TINY:
                step = abs(raw) * _FLOAT32_STEP if self.is_float else 1
                raw = self._fit(raw - math.copysign(step, not_past * self.scale))
        except (struct.error, OverflowError, ValueError):
            raise ValueError(f"{self.name} = {value:.10g} does not fit its {self.type}") from None
        return raw

    def pack(self, raw: float, old: bytes) -> bytes:
        """Return the cell's bytes with a raw value in them. A bit leaves its neighbours alone."""
        if self.type != "bool":
            return self._reorder(struct.pack(f">{TYPES[self.type]}", raw))
        bit, word = self.cell.bit, int(raw)
        if bit is not None:
            word = int.from_bytes(self._reorder(old), "big") & ~(1 << bit) | word << bit
        return self._reorder(word.to_bytes(self.cell.size, "big"))

    def unpack(self, data: bytes) -> float:
        """Return the raw value in a cell's bytes."""
        data = self._reorder(data)
        if self.type == "bool":
            word = int.from_bytes(data, "big")
            return bool(word if self.cell.bit is None else word >> self.cell.bit & 1)
        raw: float = struct.unpack(f">{TYPES[self.type]}", data)[0]
        return raw

    def _fit(self, raw: float) -> float:
        code = f">{TYPES[self.type]}"
        fitted: float = struct.unpack(
            code, struct.pack(code, raw if self.is_float else round(raw))
        )[0]
        return fitted

    def _reorder(self, data: bytes) -> bytes:
        """Turn big-endian bytes into the PLC's order, or back."""
        words = [data[start : start + 2] for start in range(0, len(data), 2)]
        if self.word_order == "little":
            words.reverse()
        return b"".join(word[::-1] if self.byte_order == "little" else word for word in words)
