"""Where RViz first looks from, so that a yard of any shape fills its window."""

from __future__ import annotations

import math
from dataclasses import dataclass

from crane_twin.model.site import Site
from crane_twin.views.dimensions import Dimensions
from crane_twin.views.steelwork import Vector

# Radians, as RViz's orbit view counts them. It lights from the camera, so a low one darkens all.
PITCH, YAW = 0.8, 1.5 * math.pi  # With this yaw, x runs to the right.
UP: Vector = 0.0, math.sin(PITCH), math.cos(PITCH)  # toward the top of the picture

_PICTURE = 1460, 810  # pixels that the window of config/crane_twin.rviz leaves for the scene
_FOCAL_LENGTH = _PICTURE[1] / 2 / math.tan(math.radians(45 / 2))  # pixels
_MARGINS = 10, 130  # pixels beside the yard, and above and below it for labels
_TEXT_PIXELS = 21


@dataclass(frozen=True)
class Camera:
    focus: Vector  # in site coordinates
    distance: float

    @property
    def text_height(self) -> float:
        """Return the height in metres of a line of text that is easy to read from here."""
        return _TEXT_PIXELS * self.distance / _FOCAL_LENGTH


def camera_for(site: Site, dimensions: Dimensions) -> Camera:
    """Return the nearest camera that sees the whole runway, with a crane at either end."""
    length, width = dimensions.ground(site)
    height = dimensions.crane_height
    # The corner that is nearest to the camera, and the one that is highest in its picture.
    nearer = (width * math.cos(PITCH) + height * math.sin(PITCH)) / 2
    higher = (width * UP[1] + height * UP[2]) / 2
    distance = nearer + max(
        metres * _FOCAL_LENGTH / (pixels / 2 - margin)
        for metres, pixels, margin in zip((length / 2, higher), _PICTURE, _MARGINS, strict=True)
    )
    return Camera(focus=(sum(site.runway) / 2, dimensions.middle, height / 2), distance=distance)
