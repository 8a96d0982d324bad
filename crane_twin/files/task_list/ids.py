"""The ids of a list's tasks, and the ids that `after` names."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from crane_twin.files.reading import MAX_PROBLEMS
from crane_twin.files.tables.cells import is_nothing
from crane_twin.files.tables.records import Record
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote

# Looking for a near id is slow in a long list.
MOST_ID_HINTS = 20
FLOAT_ID = re.compile(r"'*\d+[.,]0")


class Ids:
    """`names` has each record's id. `loads` are by a record's index too."""

    def __init__(self, records: Sequence[Record], loads: Mapping[int, str]) -> None:
        if any("id" in record.layout.positions for record in records):
            self.names = _as_whole_numbers([str(record.cells.get("id", "")) for record in records])
        else:
            self.names = _stand_ins(records, loads)
        self.first_use = dict(zip(reversed(self.names), reversed(records), strict=True))
        self._hints_left = MOST_ID_HINTS
        self._alike: dict[str, list[str]] = {}
        for name in self.first_use:
            self._alike.setdefault(_loose(name), []).append(name)

    def after(self, text: str, *, others_too: bool) -> tuple[str, ...]:
        """Return the ids in the first way of splitting a cell that finds them all."""
        misses = []
        for names in _splittings(text):
            unknown = [name for name in names if self._find(name) is None]
            if not unknown:
                return tuple(dict.fromkeys(filter(None, map(self._find, names))))
            misses.append((len(unknown) / len(names), unknown))
        if is_nothing(text):
            return ()
        if others_too:
            return tuple(self._find(name) or name for name in text.split())
        unknown = min(misses, key=lambda miss: miss[0])[1][:MAX_PROBLEMS]
        raise InputError(*(f"{quote(name)} is no task's id{self._hint(name)}" for name in unknown))

    def _find(self, name: str) -> str | None:
        if name in self.first_use:
            return str(name)
        alike = self._alike.get(_loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def _hint(self, name: str) -> str:
        self._hints_left -= 1
        return hint(name, self.first_use) if self._hints_left >= 0 and not name.isdigit() else ""


def _as_whole_numbers(names: list[str]) -> list[str]:
    """Read ids that are all like `7.0` as whole numbers, unless an apostrophe keeps them text."""
    if not all(FLOAT_ID.fullmatch(name) for name in names if name):
        return names
    return [name[1:] if name.startswith("'") else name[:-2] for name in names]


def _stand_ins(records: Sequence[Record], loads: Mapping[int, str]) -> list[str]:
    """Return each load's id where no other task could go by it, and else the row's number."""
    numbers = [str(record.number) for record in records]
    uses = Counter(loads.values())
    unique = {at: load for at, load in loads.items() if uses[load] == 1}
    names = [unique.get(at, number) for at, number in enumerate(numbers)]
    return names if len(set(names)) == len(names) else numbers


def _loose(name: str) -> str:
    """Return an id as a spreadsheet may have left it: `007`, `7.0` and `7` are alike."""
    return fold(name).lstrip("0")


def _splittings(text: str) -> Iterator[list[str]]:
    yield text.split()
    yield [text]
    if text.startswith('["'):
        with suppress(ValueError, RecursionError):
            yield [str(name) for name in json.loads(text)]
    for delimiter in (r"[,;|\n]", r"[,;|\s]"):
        parts = (part.strip().strip("'\"") for part in re.split(delimiter, text.strip("[]")))
        yield list(filter(None, parts))
