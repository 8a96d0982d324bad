"""What RViz 2 (Jazzy) reports as an error or a warning in a marker array, or fails to show."""

import math

from visualization_msgs.msg import Marker


def complaints(array):
    names = [(marker.ns, marker.id) for marker in array.markers]
    found = ["two markers share a name"] * (len(set(names)) < len(names))
    for marker in array.markers:
        found += [f"{marker.ns}/{marker.id}: {rule}" for rule in _broken_rules(marker)]
    return found


def xyz(vector):
    return vector.x, vector.y, vector.z


def _broken_rules(marker):
    turn, colour, count = marker.pose.orientation, marker.color, len(marker.points)
    shares = colour.r, colour.g, colour.b, colour.a
    vectors = marker.pose.position, turn, marker.scale, *marker.points
    numbers = [turn.w, *shares, *(number for vector in vectors for number in xyz(vector))]
    rules = {"numbers are finite": all(map(math.isfinite, numbers))}
    if marker.action != Marker.DELETE:
        rules |= {
            "it is added or deleted": marker.action == Marker.ADD,
            "it needs no TF": marker.header.frame_id == "map" and not marker.frame_locked,
            "its rotation is a unit quaternion": math.isclose(math.hypot(turn.w, *xyz(turn)), 1),
            "it can be seen": colour.a > 0 and all(0 <= share <= 1 for share in shares),
            "it has a colour for every point or for none": len(marker.colors) in (0, count),
            "it has the size, points and text that its type needs": {
                Marker.CUBE: min(xyz(marker.scale)) > 0,
                Marker.CUBE_LIST: min(xyz(marker.scale)) > 0 and count > 0,
                Marker.LINE_LIST: marker.scale.x > 0 and count > 0 and count % 2 == 0,
                Marker.LINE_STRIP: marker.scale.x > 0 and count > 1,
                Marker.TEXT_VIEW_FACING: _legible(marker),
            }[marker.type],
        }
    return [rule for rule, kept in rules.items() if not kept]


def _legible(marker):
    """Without a width in `scale.x`, a space is about a metre wide whatever the text's height."""
    text = marker.text.replace("\n", "").strip()
    return (
        min(marker.scale.x, marker.scale.z) > 0 and text and text.isascii() and text.isprintable()
    )
