"""Long lists, cut down for a terminal."""

from __future__ import annotations

from collections.abc import Sequence

MOST_LISTED = 20


def capped(lines: Sequence[str]) -> list[str]:
    """Return the first lines of a long list, and a count of the rest."""
    rest = len(lines) - MOST_LISTED
    return [*lines[:MOST_LISTED], f"  ... and {rest} more"] if rest > 1 else list(lines)
