"""The live scene's words and warnings: each crane's label, alarms, and barred stretches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from crane_twin.control.messages import Restrictions
from crane_twin.model.site import TOWARD, Site
from crane_twin.views import palette
from crane_twin.views.crane_view import WITHDRAWN, CraneView, Sign
from crane_twin.views.dimensions import Dimensions
from crane_twin.views.shapes import (
    HIDDEN,
    LETTER_WIDTH,
    Shape,
    line_count,
    lines,
    raised,
    rectangle,
    text,
    wrapped,
)
from crane_twin.views.steelwork import Vector

_MOST_NAMED_CLOSURES = 8
_LABEL_LETTERS, _LABEL_LINES = 36, 5
_HEADLINE = 1.9  # times the height of other text


class Signs:
    def __init__(self, site: Site, dimensions: Dimensions, text_height: float) -> None:
        self._site, self._dimensions, self._height = site, dimensions, text_height
        length, width = dimensions.ground(site)
        self._middle = sum(site.runway) / 2
        self._xs = self._middle - length / 2, self._middle + length / 2
        self._ys = dimensions.middle - width / 2, dimensions.middle + width / 2
        self._top = dimensions.crane_height

    def of_crane(self, crane: int, view: CraneView) -> Iterator[tuple[str, Shape]]:
        """Yield a crane's label, its load's id and, if it has a sign, a headline and a glow."""
        dimensions, sign = self._dimensions, view.sign
        name = self._site.cranes[crane].name
        words = wrapped(f"{name} {view.words}", _LABEL_LETTERS, _LABEL_LINES)
        load = wrapped(view.load) if view.loaded else ""
        foot = view.gantry, self._ys[1], self._top
        yield "carried_ids", text(load, foot, palette.INK, 0.8 * self._height)
        foot = raised((self._label_x(crane, view.gantry), *foot[1:]), self._height)
        yield "labels", text(words, foot, palette.CRANES[crane], self._height)
        if sign is None:
            yield from [("alarms", HIDDEN)] * 2
            return
        foot = raised(foot, (line_count(words) + 0.2) * self._height)
        yield "alarms", text(sign.headline, foot, sign.colour, _HEADLINE * self._height)
        margin = 2 * dimensions.beam
        size = dimensions.crane_length + margin, dimensions.gauge + 2 * margin, self._top
        centre = view.gantry, dimensions.middle, self._top / 2
        glow = Shape("box", sign.colour, size, centre, alpha=0.45)
        yield "alarms", HIDDEN if sign is WITHDRAWN else glow

    def of_rail(self, sign: Sign | None) -> list[Shape]:
        """Return a border round the whole yard, with a headline and the cause in front of it."""
        if sign is None:
            return [HIDDEN] * 3
        height = self._height
        top = raised((self._middle, self._ys[0], 0.0), -2.6 * height)
        below = raised(top, -1.1 * _HEADLINE * height)
        return [
            lines(rectangle(self._xs, self._ys, 0.3 * height), sign.colour, 0.45 * height),
            text(sign.headline, top, sign.colour, _HEADLINE * height, hangs=True),
            text(wrapped(sign.words, 100, 2), below, sign.colour, height, hangs=True),
        ]

    def stretches(self, restrictions: Restrictions) -> list[Shape]:
        """Return the closed stretches, and those that a withdrawn crane is confined to."""
        closed = [(item.low, item.high) for item in restrictions.closures]
        confined = [(item.low, item.high) for item in restrictions.withdrawals if item.confined]
        names = [
            text(
                ("CLOSING: " if item.name in restrictions.closing else "CLOSED: ")
                + wrapped(item.name),
                raised((sum(self._on_ground(item.low, item.high)) / 2, self._ys[0], 0.0), -gap),
                palette.ALARM,
                self._height,
                hangs=True,
            )
            # Neighbours' names are on different lines, in case they are long.
            for number, item in enumerate(sorted(restrictions.closures, key=lambda item: item.low))
            for gap in [(0.4 + number % 2) * self._height]
        ]
        return [
            self._fence(closed, palette.ALARM),
            self._fence(confined, palette.MUTED),
            *islice(names + [HIDDEN] * _MOST_NAMED_CLOSURES, _MOST_NAMED_CLOSURES),
        ]

    def _label_x(self, crane: int, gantry: float) -> float:
        """Set a label off from the other crane, but keep room for both along the yard."""
        width = _LABEL_LETTERS * LETTER_WIDTH * self._height
        first = min(self._xs[0] + width / 2, self._middle - width / 2) + crane * width
        last = max(self._xs[1] - width / 2, self._middle + width / 2) - (1 - crane) * width
        return min(max(gantry - TOWARD[crane] * width / 2, first), last)

    def _on_ground(self, *xs: float) -> list[float]:
        return [min(max(x, self._xs[0]), self._xs[1]) for x in xs]

    def _fence(self, stretches: Iterable[Sequence[float]], colour: str) -> Shape:
        """Return hatching on the ground, and a fence that shows above the highest stack."""
        ys, top = self._dimensions.rails, self._dimensions.girder_height
        ground, ends = 0.4 * self._dimensions.beam, list[Vector]()
        for stretch in stretches:
            xs = self._on_ground(*stretch)
            ends += rectangle(xs, ys, ground) + rectangle(xs, ys, top)
            ends += [(x, y, z) for x in xs for y in ys for z in (ground, top)]
            ends += [(x, y, ground) for x, y in _hatching(xs, ys, 0.8 * self._height)]
        return lines(ends, colour, 0.16 * self._height)


def _hatching(
    xs: Sequence[float], ys: Sequence[float], spacing: float
) -> Iterator[tuple[float, float]]:
    """Yield the ends of diagonal lines that fill a rectangle."""
    length, width = xs[1] - xs[0], ys[1] - ys[0]
    for number in range(1, math.ceil((length + width) / spacing)):
        across = number * spacing
        yield xs[0] + min(across, length), ys[0] + max(across - length, 0)
        yield xs[0] + max(across - width, 0), ys[0] + min(across, width)
