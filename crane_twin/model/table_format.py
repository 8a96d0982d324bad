"""What a user has stated of a table's headings and dates, so that nothing need be guessed."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class TableFormat:
    """`columns` gives a file's heading for a column's name, which may end in a unit in brackets.

    A file must have the headings of the `required` names. Where it lacks another, the usual
    headings serve. `date_order` is `dmy`, `mdy`, `ymd` or empty.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    required: frozenset[str] = frozenset()
    date_order: str = ""


def date_order(form: str) -> str:
    """Return the order in a form such as `yy-MM-dd HHmm` or `%d %b %Y`, or nothing."""
    letters = re.findall(r"([dmy])\1*", form.lower().replace("%b", "m"))
    found = re.search("dmy|mdy|ymd", "".join(letters))
    return found[0] if found else ""
