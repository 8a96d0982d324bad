"""Tags in memory that is addressed by the byte, as Modbus and S7 have it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence

from crane_twin.plc.tags import Cell, Tag


class BlockMemory(ABC):
    """Reads and writes tags in as few blocks as it can."""

    # Bytes in one request: under Modbus's 123 registers, and what the least S7 PDU of 240 carries.
    LONGEST = 200
    # Unmapped bytes that a read may span.
    READ_GAP = 0

    @abstractmethod
    def read_block(self, block: Cell) -> bytes: ...

    @abstractmethod
    def write_block(self, block: Cell, data: bytes) -> None: ...

    def read(self, tags: Sequence[Tag]) -> dict[str, float]:
        values = {}
        for block, members in self._blocks(tags, self.READ_GAP):
            data = self.read_block(block)
            values.update({tag.name: tag.unpack(data[_within(block, tag)]) for tag in members})
        return values

    def write(self, values: Mapping[Tag, float]) -> None:
        for block, members in self._blocks(values, 0):
            shared = any(tag.cell.bit is not None for tag in members)
            data = bytearray(self.read_block(block) if shared else block.size)
            for tag in members:
                part = _within(block, tag)
                data[part] = tag.pack(values[tag], bytes(data[part]))
            self.write_block(block, bytes(data))

    def _blocks(self, tags: Iterable[Tag], gap: int) -> list[tuple[Cell, list[Tag]]]:
        blocks: list[tuple[Cell, list[Tag]]] = []
        for tag in sorted(tags, key=lambda tag: tag.cell[:2]):
            cell = tag.cell
            if blocks:
                block, members = blocks[-1]
                size = max(block.end, cell.end) - block.start
                if (
                    block.area == cell.area
                    and cell.start <= block.end + gap
                    and size <= self.LONGEST
                ):
                    blocks[-1] = block._replace(size=size), [*members, tag]
                    continue
            blocks.append((cell._replace(bit=None), [tag]))
        return blocks


def extents(tags: Iterable[Tag]) -> dict[str, int]:
    """Return the bytes that each area needs to hold the tags."""
    return dict(sorted((tag.cell.area, tag.cell.end) for tag in tags))


def _within(block: Cell, tag: Tag) -> slice:
    return slice(tag.cell.start - block.start, tag.cell.end - block.start)
