"""Matching the names that people type, and making text fit to show them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches

LONGEST_QUOTE = 60
LONGEST_CLOSURE_NAME = 60  # Every command and status carries it.
# A hint costs time in proportion to the names, so only this many are searched.
MOST_HINT_NAMES = 2000

MOST_LISTED = 20


def fold(text: str) -> str:
    """Return a name without its case, its stray spaces or the `.0` of a whole number."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = re.fullmatch(r"(\d+)[.,]0+", text)
    return whole[1] if whole else text


def squash(text: str) -> str:
    """Return only a name's letters and digits, so that `Pick time` matches `pick_time`."""
    return re.sub(r"[\W_]", "", fold(text))


def quote(text: str) -> str:
    """Return a user's text for a message: quoted, short, on one line, with no control codes."""
    return repr(text if len(text) <= LONGEST_QUOTE else text[: LONGEST_QUOTE - 3] + "...")


def nearest(text: str, names: Iterable[str]) -> str | None:
    """Return the name that a text most likely misspells, if any is close."""
    folded = {fold(name): name for name, _ in zip(names, range(MOST_HINT_NAMES), strict=False)}
    close = get_close_matches(fold(text[:LONGEST_QUOTE]), folded, n=1)
    return folded[close[0]] if close else None


def hint(text: str, names: Iterable[str]) -> str:
    """Return the end of a message that suggests the nearest name, or nothing."""
    name = nearest(text, names)
    return "" if name is None else f"; did you mean {quote(name)}?"


def printable(line: str) -> str:
    """Return a line with its control codes spelt out, so that a terminal only shows it."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in line)


def capped(lines: Sequence[str]) -> list[str]:
    """Return the first lines of a long list, and a count of the rest."""
    rest = len(lines) - MOST_LISTED
    return [*lines[:MOST_LISTED], f"  ... and {rest} more"] if rest > 1 else list(lines)


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Yield rows as lines, with their cells aligned."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
