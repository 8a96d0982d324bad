"""A scene's shapes as markers, placed in `map` by the block's pose."""

from __future__ import annotations

from functools import lru_cache

from geometry_msgs.msg import Point, Quaternion
from std_msgs.msg import ColorRGBA
from transforms3d.euler import euler2mat, euler2quat
from visualization_msgs.msg import Marker, MarkerArray

from crane_twin.model.site import Pose
from crane_twin.views.palette import rgba
from crane_twin.views.shapes import HIDDEN, Frame, Shape

_TYPES = {
    "box": Marker.CUBE,
    "boxes": Marker.CUBE_LIST,
    "lines": Marker.LINE_LIST,
    "path": Marker.LINE_STRIP,
    "text": Marker.TEXT_VIEW_FACING,
}


@lru_cache(maxsize=2**14)
def _point(x: float, y: float, z: float) -> Point:
    """Most of a yard's loads stay where they are, and a message is slow to make."""
    return Point(x=float(x), y=float(y), z=float(z))


class Markers:
    """Keeps one marker for each shape and rewrites only what changed, since that is the cost.

    Stamps stay zero, which to RViz means "now" on any clock.
    """

    def __init__(self, pose: Pose, lifetime: int = 0) -> None:
        """With a `lifetime`, RViz drops a marker that is not sent again within so many seconds."""
        self._lifetime = lifetime
        self._origin = pose.position
        self._rotation = euler2mat(*pose.rpy).tolist()
        w, x, y, z = euler2quat(*pose.rpy).tolist()
        self._orientation = Quaternion(x=x, y=y, z=z, w=w)
        self._markers: dict[tuple[str, int], Marker] = {}
        self._shapes: dict[tuple[str, int], Shape] = {}

    def update(self, frame: Frame) -> bool:
        """Take in a frame, and tell whether it differs from the last. What it lacks is deleted."""
        shapes = dict.fromkeys(self._shapes, HIDDEN) | {
            (layer, number): shape for layer in frame for number, shape in enumerate(frame[layer])
        }
        changed = [name for name, shape in shapes.items() if shape != self._shapes.get(name)]
        for name in changed:
            self._rewrite(name, shapes[name], self._shapes.get(name))
        self._shapes = shapes
        return bool(changed)

    def message(self) -> MarkerArray:
        return MarkerArray(markers=list(self._markers.values()))

    def _rewrite(self, name: tuple[str, int], shape: Shape, before: Shape | None) -> None:
        if before is None or before._replace(position=shape.position, points=shape.points) != shape:
            self._markers[name] = self._styled(name, shape)
        marker = self._markers[name]
        marker.points = [_point(*point) for point in shape.points]
        (u, v, w), position = shape.position, marker.pose.position
        position.x, position.y, position.z = (
            offset + a * u + b * v + c * w
            for offset, (a, b, c) in zip(self._origin, self._rotation, strict=True)
        )

    def _styled(self, name: tuple[str, int], shape: Shape) -> Marker:
        marker = Marker(ns=name[0], id=name[1], action=Marker.DELETE)
        marker.header.frame_id, marker.lifetime.sec = "map", self._lifetime
        if shape.kind != "hidden":
            marker.action, marker.type, marker.text = Marker.ADD, _TYPES[shape.kind], shape.text
            marker.pose.orientation = self._orientation
            marker.scale.x, marker.scale.y, marker.scale.z = map(float, shape.size)
            red, green, blue, alpha = rgba(shape.colour, shape.alpha)
            marker.color = ColorRGBA(r=red, g=green, b=blue, a=alpha)
        return marker
