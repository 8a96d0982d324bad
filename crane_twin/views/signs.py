"""The live scene's words and warnings: each crane's label, alarms, and barred stretches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from crane_twin.control.messages import Restrictions
from crane_twin.model.site import Site
from crane_twin.views import palette
from crane_twin.views.board import Board
from crane_twin.views.camera import Camera
from crane_twin.views.captions import Paragraph, caption
from crane_twin.views.crane_view import WITHDRAWN, CraneView, Sign
from crane_twin.views.dimensions import Dimensions
from crane_twin.views.shapes import HIDDEN, Shape, lines, rectangle, wrapped
from crane_twin.views.steelwork import Vector

_MOST_NAMED_CLOSURES = 8
_LABEL_LETTERS, _LABEL_LINES = 30, 6
_CORNER_LETTERS = 48
_HEADLINE = 1.9  # times the height of other text
_PAST_THE_BAYS = 34, 20  # pixels right of the ground's near edge, and below it


class Signs:
    """The first crane's words are in front of the yard and the second's behind, so never meet."""

    def __init__(self, site: Site, dimensions: Dimensions, camera: Camera) -> None:
        self._site, self._dimensions, self._camera = site, dimensions, camera
        self._xs, self._ys = dimensions.ground(site)
        self._height, self._top = camera.text_height, dimensions.crane_height

    def of_crane(
        self, crane: int, view: CraneView, avoid: Sequence[Shape]
    ) -> Iterator[tuple[str, Shape]]:
        """Yield a crane's label, its load's id and, if it has a sign, a headline and a glow."""
        dimensions, sign, x = self._dimensions, view.sign, view.gantry
        words = wrapped(
            f"{self._site.cranes[crane].name} {view.words}", _LABEL_LETTERS, _LABEL_LINES
        )
        paragraphs = [
            _headline(sign),
            Paragraph(words, palette.CRANES[crane]),
            Paragraph(wrapped(view.load) if view.loaded else "", scale=0.8),
        ]
        if crane == 0:
            shapes = self._in_front(paragraphs, x, avoid)
        else:
            corner = x, self._ys[1], self._top
            shapes = caption(self._camera, paragraphs, corner, (-1, 1), (8, 0), avoid)
        yield from zip(("alarms", "labels", "carried_ids"), shapes, strict=True)
        if sign is None or sign is WITHDRAWN:
            yield "alarms", HIDDEN
            return
        margin = 2 * dimensions.beam
        size = dimensions.crane_length + margin, dimensions.gauge + 2 * margin, self._top
        centre = x, dimensions.middle, self._top / 2
        yield "alarms", Shape("box", sign.colour, size, centre, alpha=0.45)

    def of_rail(self, sign: Sign | None) -> list[Shape]:
        """Return a border round the whole yard, with a headline and the cause in a corner."""
        if sign is None:
            return [HIDDEN] * 3
        border = rectangle(self._xs, self._ys, 0.2 * self._height)
        cause = Paragraph(wrapped(sign.words, _CORNER_LETTERS, 4), sign.colour)
        return [
            lines(border, sign.colour, 0.3 * self._height),
            *caption(self._camera, [_headline(sign), cause], self._camera.corner(1, -1), (-1, 1)),
        ]

    def board(self, board: Board, note: Paragraph) -> list[Shape]:
        paragraphs = [
            Paragraph(board.clock, scale=1.3),
            Paragraph(board.work),
            Paragraph(board.finish),
            Paragraph(board.alarm, palette.ALARM),
            note,
        ]
        fitted = [one._replace(words=wrapped(one.words, _CORNER_LETTERS, 5)) for one in paragraphs]
        return caption(self._camera, fitted, self._camera.corner(-1, 1), (1, -1))

    def stretches(self, restrictions: Restrictions) -> list[Shape]:
        """Return the closed stretches, and those that a withdrawn crane is confined to."""
        closed = [(item.low, item.high) for item in restrictions.closures]
        confined = [(item.low, item.high) for item in restrictions.withdrawals if item.confined]
        names = [HIDDEN] * _MOST_NAMED_CLOSURES
        first = sorted(restrictions.closures, key=lambda item: item.low)[: len(names)]
        for number, item in enumerate(first):
            state = "CLOSING" if item.name in restrictions.closing else "CLOSED"
            name = Paragraph(f"{state}: {wrapped(item.name)}", palette.ALARM)
            middle = sum(self._on_ground(item.low, item.high)) / 2
            [names[number]] = self._in_front([name], middle, avoid=names)
        return [self._fence(closed, palette.ALARM), self._fence(confined, palette.MUTED), *names]

    def _in_front(
        self, paragraphs: Sequence[Paragraph], x: float, avoid: Sequence[Shape]
    ) -> list[Shape]:
        edge = x, self._ys[0], 0.0
        return caption(self._camera, paragraphs, edge, (1, -1), _PAST_THE_BAYS, avoid, (0, -6))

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


def _headline(sign: Sign | None) -> Paragraph:
    return Paragraph(sign.headline, sign.colour, _HEADLINE) if sign else Paragraph()


def _hatching(
    xs: Sequence[float], ys: Sequence[float], spacing: float
) -> Iterator[tuple[float, float]]:
    """Yield the ends of diagonal lines that fill a rectangle."""
    length, width = xs[1] - xs[0], ys[1] - ys[0]
    for number in range(1, math.ceil((length + width) / spacing)):
        across = number * spacing
        yield xs[0] + min(across, length), ys[0] + max(across - length, 0)
        yield xs[0] + max(across - width, 0), ys[0] + min(across, width)
