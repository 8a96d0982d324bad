import math
import random
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from support.yards import plain_site, random_site
from transforms3d.affines import compose
from transforms3d.euler import euler2mat

from crane_twin.files.site import load_site
from crane_twin.model.site import Axis, Pose
from crane_twin.resources import shipped
from crane_twin.views.urdf import urdf

SAMPLES = {
    name: load_site(shipped("config") / f"{name}_site.yaml")
    for name in ("study", "stacking", "factory")
}
_INSTANT = Axis(math.inf, math.inf, math.inf)
SITES = {
    **SAMPLES,
    "awkward": plain_site(
        name='<yard & "起重机">\x01',
        cranes=tuple(replace(crane, gantry=_INSTANT) for crane in plain_site().cranes),
    ),
    **{f"random {seed}": random_site(random.Random(seed)) for seed in range(3)},
}


def numbers(element, attribute):
    return np.array(element.get(attribute, "0 0 0").split(), dtype=float)


def position(robot, link, joint_state):
    """Where a link is in `map`, by the URDF's own chain of joints."""
    transform = np.eye(4)
    while link != "map":
        joint = robot.find(f"joint/child[@link='{link}']/..")
        origin, axis = joint.find("origin"), joint.find("axis")
        if axis is not None:
            transform[:3, 3] += numbers(axis, "xyz") * joint_state[joint.get("name")]
        rotation = euler2mat(*numbers(origin, "rpy"))
        transform = compose(numbers(origin, "xyz"), rotation, np.ones(3)) @ transform
        link = joint.find("parent").get("link")
    return transform[:3, 3]


@pytest.mark.skipif(not shutil.which("check_urdf"), reason="liburdfdom-tools is not installed")
@pytest.mark.parametrize("name", SITES)
def test_check_urdf_accepts_it(tmp_path, name):
    (tmp_path / "site.urdf").write_text(urdf(SITES[name], "port/block_a"))
    result = subprocess.run(["check_urdf", tmp_path / "site.urdf"], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    assert "root Link: map has 1 child" in result.stdout


@pytest.mark.parametrize("name", SITES)
def test_movable_joints_are_those_of_joint_states_with_finite_limits(name):
    site = SITES[name]
    robot = ElementTree.fromstring(urdf(site))
    movable = [joint for joint in robot.iter("joint") if joint.get("type") != "fixed"]
    assert [joint.get("name") for joint in movable] == site.cranes[0].joints + site.cranes[1].joints
    for joint in movable:
        limit = {key: float(value) for key, value in joint.find("limit").items()}
        assert joint.get("type") == "prismatic"
        assert limit["lower"] < limit["upper"]
        assert 0 < limit["velocity"] < math.inf
    assert all((numbers(box, "size") > 0).all() for box in robot.iter("box"))


def test_limits_are_the_sites():
    robot = ElementTree.fromstring(urdf(SAMPLES["stacking"]))

    def limits(joint):
        limit = robot.find(f"joint[@name='{joint}']/limit")
        return [float(limit.get(key)) for key in ("lower", "upper", "velocity")]

    assert limits("crane_1_gantry") == [-20, 275, 4.5]
    assert limits("crane_2_gantry") == [0, 295, 4.5]
    assert limits("crane_2_hoist") == [0, 18, 1.5]
    lower, upper, _ = limits("crane_1_trolley")
    assert lower < 0 < 9 * 2.85 < upper


def test_joint_states_put_the_spreader_at_its_site_coordinates_under_the_pose():
    site = replace(SAMPLES["factory"], pose=Pose((100, 200, 3), (0, 0, math.pi / 2)))
    state = {"light_gantry": 40, "light_trolley": 7, "light_hoist": 1.2}
    robot = ElementTree.fromstring(urdf(site))
    assert position(robot, "light_hoist_link", state) == pytest.approx([93, 240, 4.2])


def test_two_blocks_share_no_frame_but_map():
    first, second = (
        {link.get("name") for link in ElementTree.fromstring(urdf(plain_site(), name)).iter("link")}
        for name in ("/a", "b")
    )
    assert first & second == {"map"}
    assert "a/west_gantry_link" in first


def test_joint_limits_keep_to_a_cranes_ranges():
    west, east = plain_site().cranes
    west = replace(west, range=(-5, 60), trolley_range=(-1, 2))
    robot = ElementTree.fromstring(urdf(plain_site(cranes=(west, east))))
    limits = [robot.find(f"joint[@name='{name}']/limit") for name in west.joints]
    assert [(one.get("lower"), one.get("upper")) for one in limits] == [("-5", "60"), ("-1", "2")]
