"""The plain shapes of which the live scene is made, in site coordinates."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from crane_twin.views import palette
from crane_twin.views.camera import UP
from crane_twin.views.steelwork import Vector

LETTER_WIDTH = 0.5  # on average, as a share of the height of a line of RViz's font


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


def text(words: str, foot: Vector, colour: str, height: float, *, hangs: bool = False) -> Shape:
    """Return text that stands on a point, or hangs from it, as the first camera sees it."""
    if not words.strip():
        return HIDDEN
    middle = raised(foot, (-1 if hangs else 1) * height * line_count(words) / 2)
    return Shape("text", colour, (0.6 * height, 0.0, height), middle, text=words)


def raised(point: Vector, metres: float) -> Vector:
    """Return a point moved toward the top of the first camera's picture."""
    x, y, z = (own + metres * up for own, up in zip(point, UP, strict=True))
    return x, y, z


def line_count(words: str) -> int:
    return words.count("\n") + 1


@lru_cache(maxsize=4096)
def wrapped(words: str, letters: int = 30, most_lines: int = 1) -> str:
    """Return a user's words as RViz can show them: it looks up each byte in a font of ASCII."""
    kept = words[: 2 * letters * most_lines]
    plain = "".join(letter if " " <= letter <= "~" else "?" for letter in kept)
    rows = textwrap.wrap(plain, letters)
    return "\n".join(rows[:most_lines]) + "..." * (len(rows) > most_lines)
