"""The plain shapes of which the live scene is made, in site coordinates."""

from __future__ import annotations

import string
import textwrap
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import Literal, NamedTuple

from crane_twin.views import palette
from crane_twin.views.steelwork import Vector

# About how wide a letter of RViz's font is, as a share of the height of a line.
_WIDTHS = dict.fromkeys(string.ascii_uppercase + "mw", 0.62) | dict.fromkeys(" Ifijlrt.,:;'-", 0.27)
_USUAL_WIDTH = 0.47


class Shape(NamedTuple):
    """`size` is that of each box, or (width, 0, 0) for lines, or (space, 0, height) for text."""

    kind: Literal["box", "boxes", "lines", "path", "text", "hidden"]
    colour: str = palette.INK
    size: Vector = (0.0, 0.0, 0.0)
    position: Vector = (0.0, 0.0, 0.0)
    points: Sequence[Vector] = ()
    text: str = ""
    alpha: float = 1.0


HIDDEN = Shape("hidden")
Frame = dict[str, list[Shape]]  # A shape's name is its layer and its index there.


def lines(ends: Sequence[Vector], colour: str, width: float) -> Shape:
    """Return a line between each two points."""
    return Shape("lines", colour, (width, 0.0, 0.0), points=ends) if ends else HIDDEN


def rectangle(xs: Sequence[float], ys: Sequence[float], z: float) -> list[Vector]:
    """Return the ends of the four sides of a level rectangle."""
    (left, right), (near, far) = xs, ys
    corners = (left, near), (right, near), (right, far), (left, far), (left, near)
    return [(x, y, z) for side in pairwise(corners) for x, y in side]


def edges(centre: Vector, size: Vector) -> list[Vector]:
    """Return the ends of the twelve edges of a box."""
    xs, ys, zs = ((at - span / 2, at + span / 2) for at, span in zip(centre, size, strict=True))
    return [*rectangle(xs, ys, zs[0]), *rectangle(xs, ys, zs[1]), *product(xs, ys, zs)]


def text(words: str, middle: Vector, colour: str, height: float) -> Shape:
    """Return text that faces the camera. `height` is that of one line."""
    if not words.strip():
        return HIDDEN
    return Shape("text", colour, (0.6 * height, 0.0, height), middle, text=words)


def text_size(words: str, height: float) -> tuple[float, float]:
    """Return about how wide and high some text is, from the height of one line."""
    width, rows = _measure(words)
    return width * height, rows * height


@lru_cache(maxsize=4096)
def _measure(words: str) -> tuple[float, int]:
    rows = words.splitlines()
    widths = (sum(_WIDTHS.get(letter, _USUAL_WIDTH) for letter in row) for row in rows)
    return max(widths, default=0.0), len(rows)


@lru_cache(maxsize=4096)
def wrapped(words: str, letters: int = 30, most_lines: int = 1) -> str:
    """Return a user's words as RViz can show them: it looks up each byte in a font of ASCII."""
    kept = words[: 2 * letters * most_lines]
    plain = "".join(letter if " " <= letter <= "~" else "?" for letter in kept)
    rows = textwrap.wrap(plain, letters)
    return "\n".join(rows[:most_lines]) + "..." * (len(rows) > most_lines)
