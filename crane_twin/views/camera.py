"""Where RViz first looks from, so that a yard of any shape fills its window."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

from crane_twin.model.site import Site
from crane_twin.views.dimensions import Dimensions
from crane_twin.views.steelwork import Vector

# Radians, as RViz's orbit view counts them. A yard is long and narrow, so it is seen from a corner:
# x runs up to the right. RViz lights from the camera, so a low one darkens all.
PITCH, YAW = 0.55, math.radians(220)
PICTURE = 1116, 808  # pixels that the window of config/crane_twin.rviz leaves beside its panels
TEXT_PIXELS = 20
EDGE = 14  # pixels that text keeps from the picture's edges

_RIGHT: Vector = -math.sin(YAW), math.cos(YAW), 0.0
UP: Vector = -math.cos(YAW) * math.sin(PITCH), -math.sin(YAW) * math.sin(PITCH), math.cos(PITCH)
_BACK: Vector = math.cos(YAW) * math.cos(PITCH), math.sin(YAW) * math.cos(PITCH), math.sin(PITCH)
_FOCAL_LENGTH = PICTURE[1] / 2 / math.tan(math.radians(45 / 2))  # pixels
_MARGINS = 12, 30  # pixels beside the yard, and above and below it

# Pixels to the right of the picture's middle and above it, and metres in front of the camera.
Spot = tuple[float, float, float]


@dataclass(frozen=True)
class Camera:
    focus: Vector  # in site coordinates
    distance: float

    @property
    def text_height(self) -> float:
        """Return the height in metres of a line of text that is easy to read at the focus."""
        return metres(TEXT_PIXELS, self.distance)

    def spot(self, point: Vector) -> Spot:
        """Return where a point is in the picture."""
        (x, y, z), focus = point, self.focus
        right, up, back = _turned((x - focus[0], y - focus[1], z - focus[2]))
        depth = max(self.distance - back, self.distance / 10)  # A crane may report any position.
        return right / metres(1, depth), up / metres(1, depth), depth

    def point(self, spot: Spot) -> Vector:
        """Undo `spot`."""
        right, up, depth = spot
        offset = _unturned((metres(right, depth), metres(up, depth), self.distance - depth))
        return self.focus[0] + offset[0], self.focus[1] + offset[1], self.focus[2] + offset[2]

    def corner(self, right: int, up: int) -> Vector:
        """Return a point in a corner of the picture, which is given as 1 or -1 each way."""
        return self.point(
            (right * (PICTURE[0] / 2 - EDGE), up * (PICTURE[1] / 2 - EDGE), self.distance)
        )


def metres(pixels: float, depth: float) -> float:
    return pixels * depth / _FOCAL_LENGTH


def camera_for(site: Site, dimensions: Dimensions) -> Camera:
    """Return the nearest camera that sees the whole ground, with a crane at either end."""
    xs, ys = dimensions.ground(site)
    corners = [_turned(corner) for corner in product(xs, ys, (0.0, dimensions.crane_height))]
    middles, backs = [], []
    for axis, (pixels, margin) in enumerate(zip(PICTURE, _MARGINS, strict=True)):
        # Two opposite sides of the field of view each touch a corner, and meet in the camera.
        slope = (pixels / 2 - margin) / _FOCAL_LENGTH
        high = max(corner[axis] + slope * corner[2] for corner in corners)
        low = min(corner[axis] - slope * corner[2] for corner in corners)
        middles.append((high + low) / 2)
        backs.append((high - low) / (2 * slope))
    right, up, back = *middles, max(backs)
    distance = _unturned((right, up, back))[2] / _BACK[2]  # The focus is on the ground.
    return Camera(focus=_unturned((right, up, back - distance)), distance=distance)


def _turned(vector: Vector) -> Vector:
    """Return how far a vector goes to the camera's right, up and back."""
    x, y, z = vector
    right, up, back = (a * x + b * y + c * z for a, b, c in (_RIGHT, UP, _BACK))
    return right, up, back


def _unturned(vector: Vector) -> Vector:
    right, up, back = vector
    x, y, z = (right * a + up * b + back * c for a, b, c in zip(_RIGHT, UP, _BACK, strict=True))
    return x, y, z
