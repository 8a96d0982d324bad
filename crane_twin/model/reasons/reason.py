"""A reason, and the base of the tables of codes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any


class Code(Enum):
    """A member's value is its words, with a `{field}` for each value that a reason gives."""

    @property
    def key(self) -> str:
        """Return the code as statuses and files carry it, such as `paused`."""
        return self.name.lower()

    def __call__(self, **values: object) -> Reason:
        return Reason(self, values)


@dataclass(frozen=True)
class Reason:
    """A value is text, a number, or another reason, which is then a cause of this one."""

    code: Code
    values: Mapping[str, Any]

    def __str__(self) -> str:
        return str(self.code.value).format_map(self.values)

    @property
    def name(self) -> str:
        return self.code.key


def words(reason: Reason | None) -> str:
    return str(reason) if reason else ""


def code_name(reason: Reason | None) -> str:
    return reason.name if reason else ""
