"""Tags in memory that is addressed by the byte, as Modbus and S7 have it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from crane_twin.plc.connection import RefusedError
from crane_twin.plc.tags import Cell, Tag


class _Block(NamedTuple):
    cell: Cell
    members: list[Tag]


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
        values, causes = {}, {}
        for block, members in self._blocks(tags, self.READ_GAP):
            try:
                data = self.read_block(block)
            except RefusedError as error:
                causes.update({tag.name: str(error) for tag in members})
            else:
                values.update({tag.name: tag.unpack(data[_within(block, tag)]) for tag in members})
        if causes:
            raise RefusedError(causes, values)
        return values

    def write(self, values: Mapping[Tag, float]) -> None:
        for block, members in self._blocks(values, 0):
            shared = any(tag.cell.bit is not None for tag in members)
            data = bytearray(self.read_block(block) if shared else block.size)
            for tag in members:
                part = _within(block, tag)
                data[part] = tag.pack(values[tag], bytes(data[part]))
            self.write_block(block, bytes(data))

    def count_requests(self, tags: Sequence[Tag], *, writing: bool) -> int:
        return len(self._blocks(tags, 0 if writing else self.READ_GAP))

    def read_only(self, tags: Sequence[Tag]) -> list[Tag]:
        """Neither protocol can be asked. A tag map refuses commands in the input areas."""
        return []

    def _blocks(self, tags: Iterable[Tag], gap: int) -> list[_Block]:
        blocks: list[_Block] = []
        for tag in sorted(tags, key=lambda tag: (tag.cell.area, tag.cell.start)):
            cell = tag.cell
            if blocks:
                block, members = blocks[-1]
                size = max(block.end, cell.end) - block.start
                adjoins = block.area == cell.area and cell.start <= block.end + gap
                if adjoins and size <= self.LONGEST:
                    blocks[-1] = _Block(block._replace(size=size), [*members, tag])
                    continue
            blocks.append(_Block(cell._replace(bit=None), [tag]))
        return blocks


def block_refused(block: Cell, cause: str) -> RefusedError:
    """Return the error for `read_block` or `write_block`, which know no tag's name."""
    return RefusedError({block.area: cause}, {})


def extents(tags: Iterable[Tag]) -> dict[str, int]:
    """Return the bytes that each area needs to hold the tags."""
    return dict(sorted((tag.cell.area, tag.cell.end) for tag in tags))


def _within(block: Cell, tag: Tag) -> slice:
    return slice(tag.cell.start - block.start, tag.cell.end - block.start)
