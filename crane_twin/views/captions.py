"""Text in the live scene, laid out in the pixels of the first camera's picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from crane_twin.views import palette
from crane_twin.views.camera import EDGE, PICTURE, TEXT_PIXELS, Camera, metres
from crane_twin.views.shapes import Shape, text, text_size
from crane_twin.views.steelwork import Vector

_SLOPE = 0.7  # about that of the rails in the picture
_APART = 25  # pixels between texts side by side, so that they do not read as one
_LEADING = 4  # pixels between two paragraphs


class Paragraph(NamedTuple):
    words: str = ""
    colour: str = palette.INK
    scale: float = 1.0  # of the usual height


class _Area(NamedTuple):
    """A rectangle in the picture, by its middle."""

    x: float
    y: float
    width: float
    height: float

    def meets(self, other: _Area) -> bool:
        return (
            abs(self.x - other.x) < (self.width + other.width) / 2
            and abs(self.y - other.y) < (self.height + other.height) / 2
        )


def caption(
    camera: Camera,
    paragraphs: Sequence[Paragraph],
    anchor: Vector,
    side: tuple[int, int],
    gap: tuple[float, float] = (0, 0),
    avoid: Sequence[Shape] = (),
    step: tuple[float, float] = (6, 6 * _SLOPE),
) -> list[Shape]:
    """Return a shape for each paragraph, one below the other, and all within the picture.

    They lie to one `side` of the anchor: 1, 0 or -1 to the right, and the same upward. `gap` is
    the pixels between, each way. An empty paragraph is hidden, and takes no room. To `avoid`
    other texts they move by up to a hundred steps, by default along the yard.
    """
    sizes = [text_size(one.words, one.scale * TEXT_PIXELS) for one in paragraphs]
    width = max(width for width, _ in sizes)
    height = sum(height + _LEADING for _, height in sizes if height)
    right, up, depth = camera.spot(anchor)
    x, y = right + side[0] * (gap[0] + width / 2), up + side[1] * (gap[1] + height / 2)
    room = PICTURE[0] - width, PICTURE[1] - height
    # What an edge of the picture pushes toward the yard keeps clear by moving along the yard.
    pushed = abs(x - _within(x, room[0])), abs(y - _within(y, room[1]))
    x = _within(x + side[0] * pushed[1] / _SLOPE, room[0])
    y = _within(y + side[1] * pushed[0] * _SLOPE, room[1])
    taken = [_area(camera, shape) for shape in avoid if shape.text]
    ways = ((x + count * step[0], y + count * step[1]) for count in range(100))
    size = width + 2 * _APART, height
    areas = (_Area(_within(u, room[0]), _within(v, room[1]), *size) for u, v in ways)
    free = (area for area in areas if not any(map(area.meets, taken)))
    x, y, *_ = next(free, (x, y))

    shapes, top = [], y + height / 2
    for paragraph, (own_width, own_height) in zip(paragraphs, sizes, strict=True):
        spot = x - side[0] * (width - own_width) / 2, top - own_height / 2, depth
        line = metres(paragraph.scale * TEXT_PIXELS, depth)
        shapes.append(text(paragraph.words, camera.point(spot), paragraph.colour, line))
        top -= own_height + _LEADING if own_height else 0
    return shapes


def _within(middle: float, room: float) -> float:
    return max(min(middle, room / 2 - EDGE), EDGE - room / 2)


def overlap(camera: Camera, one: Shape, other: Shape) -> bool:
    """Tell whether two texts cover each other in the picture."""
    return _area(camera, one).meets(_area(camera, other))


def _area(camera: Camera, shape: Shape) -> _Area:
    x, y, depth = camera.spot(shape.position)
    return _Area(x, y, *text_size(shape.text, shape.size[2] / metres(1, depth)))
