"""Lists of named numbers, such as `slow=0.3,seed=7`."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from crane_twin.model.errors import InputError
from crane_twin.model.names import quote


def parse_numbers(
    text: str, ranges: Mapping[str, tuple[float, float]], noun: str
) -> dict[str, Any]:
    """Read `name=number` items between commas or spaces. `noun` is what messages call one.

    Each number lies in its range, and is an int if the range's lower end is one.
    """
    values = {}
    for item in text.replace(",", " ").split():
        name, _, number = item.partition("=")
        if name not in ranges:
            raise InputError(f"{noun} {quote(name)} is unknown; choose from {', '.join(ranges)}")
        values[name] = number_within(f"{noun} {quote(item)}", number, *ranges[name])
    return values


def number_within(label: str, text: str, low: float, high: float) -> float:
    """Read a number from `low` to `high`, of the type of `low`."""
    whole = isinstance(low, int)
    with suppress(ValueError):
        value = float(text)
        if low <= value <= high and (value.is_integer() or not whole):
            return int(value) if whole else value
    kind = "a whole number" if whole else "a number"
    raise InputError(f"{label}: needs {kind} from {low:,.10g} to {high:,.10g}")
