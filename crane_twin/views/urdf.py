"""The site as a URDF, whose movable joints are exactly those of `joint_states`."""

from __future__ import annotations

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from crane_twin.model.names import printable
from crane_twin.model.site import Site
from crane_twin.views import palette
from crane_twin.views.dimensions import Dimensions, dimensions_of
from crane_twin.views.steelwork import Box, crane_parts, rails

FASTEST = 1000.0  # m/s; stands for an infinite speed, which URDF cannot express
_DIRECTIONS = {"gantry": (1, 0, 0), "trolley": (0, 1, 0), "hoist": (0, 0, 1)}


def urdf(site: Site, namespace: str = "") -> str:
    """Return the URDF, with its root link at `map`.

    TF is shared by all blocks, so the namespace begins every other link's name. It is not left
    to robot_state_publisher's `frame_prefix`, which would rename `map` too.
    """
    dimensions = dimensions_of(site)
    robot = _Robot(site.name, namespace)
    base = robot.link("site", rails(site, dimensions))
    robot.joint("site_pose", "fixed", "map", base, site.pose.position, site.pose.rpy)
    centre = sum(site.runway) / 2, dimensions.middle, 0  # for a camera to look at
    robot.joint("site_centre_offset", "fixed", base, robot.link("site_centre"), centre)
    for crane in (0, 1):
        _add_crane(robot, base, site, dimensions, crane)
    indent(robot.root)
    return f'<?xml version="1.0"?>\n{tostring(robot.root).decode()}\n'


def _add_crane(robot: _Robot, parent: str, site: Site, dimensions: Dimensions, crane: int) -> None:
    own, height = site.cranes[crane], dimensions.spreader_heights[crane]
    (near, far), (low, high) = dimensions.rails, own.trolley_range
    across = max(near, low), min(far, high)
    travel = {"gantry": site.span(crane), "trolley": across, "hoist": (0, height)}
    joints = dict(zip(own.axes, own.joints, strict=True))
    for name, boxes in crane_parts(dimensions, crane).items():
        child = robot.link(f"{own.name}_{name}_link", boxes)
        if axis := own.axes.get(name):
            joint = robot.joint(joints[name], "prismatic", parent, child)
            SubElement(joint, "axis", xyz=_text(*_DIRECTIONS[name]))
            lower, upper = map(_text, travel[name])
            speed = _text(min(max(axis.speed_empty, axis.speed_loaded), FASTEST))
            # URDF demands an effort, which a site does not give.
            SubElement(joint, "limit", lower=lower, upper=upper, velocity=speed, effort="0")
        else:
            robot.joint(f"{own.name}_spreader_mount", "fixed", parent, child, (0, 0, height))
        parent = child


class _Robot:
    def __init__(self, name: str, namespace: str) -> None:
        self.root = Element("robot", name=printable(name) or "site")
        self._prefix = f"{namespace.strip('/')}/".lstrip("/")
        SubElement(self.root, "link", name="map")

    def link(self, name: str, boxes: Iterable[Box] = ()) -> str:
        """Add a link, and return its whole name."""
        link = SubElement(self.root, "link", name=self._prefix + name)
        for centre, size, colour in boxes:
            visual = SubElement(link, "visual")
            SubElement(visual, "origin", xyz=_text(*centre))
            SubElement(SubElement(visual, "geometry"), "box", size=_text(*size))
            material = SubElement(visual, "material", name=f"colour_{colour[1:]}")
            SubElement(material, "color", rgba=_text(*palette.rgba(colour)))
        return link.attrib["name"]

    def joint(
        self,
        name: str,
        kind: str,
        parent: str,
        child: str,
        position: Iterable[float] = (0, 0, 0),
        rpy: Iterable[float] = (0, 0, 0),
    ) -> Element:
        joint = SubElement(self.root, "joint", name=name, type=kind)
        SubElement(joint, "parent", link=parent)
        SubElement(joint, "child", link=child)
        SubElement(joint, "origin", xyz=_text(*position), rpy=_text(*rpy))
        return joint


def _text(*numbers: float) -> str:
    return " ".join(f"{round(number, 9):.15g}" for number in numbers)
