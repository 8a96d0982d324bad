import math
import random
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import yaml
from support.yards import at, plain_site, random_site, random_tasks

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from support.rviz import complaints, xyz
from transforms3d.quaternions import rotate_vector
from visualization_msgs.msg import Marker

from crane_twin.model.site import Pose, Slots
from crane_twin.planning.predict import predict
from crane_twin.resources import shipped
from crane_twin.ros import topics
from crane_twin.ros.messages.markers import Markers
from crane_twin.views.crane_view import CraneView
from crane_twin.views.loads import Loads
from crane_twin.views.scene import Scene
from crane_twin.views.urdf import urdf

AT_HOME = CraneView(0, 0), CraneView(100, 0)


def named(markers, layer, number):
    return next(m for m in markers.message().markers if (m.ns, m.id) == (layer, number))


@pytest.mark.parametrize("seed", range(6))
def test_rviz_has_no_complaint_about_any_frame(seed):
    rng = random.Random(seed)
    site = replace(
        random_site(rng, finite=True),
        slots=rng.choice([None, Slots(10, 3, 8, 3)]),
        places={name: replace(at(50), name=name) for name in ("Tür 门", " ", "a\tb")},
        pose=Pose((5, -3, 1), (0.1, -0.2, rng.uniform(-3, 3))),
    )
    tasks = random_tasks(rng, site, 6)
    plan, loads = predict(site, tasks), Loads()
    scene, markers = Scene(site), Markers(site.pose)
    for task in tasks:
        loads.expect(task.id, task.origin, task.destination)
        time = rng.uniform(-10, plan.makespan + 100)
        views = [
            CraneView(
                crane.gantry.at(time).position,
                crane.trolley.at(time).position,
                velocity=crane.gantry.at(time).velocity,
                loaded=rng.random() < 0.5,
                limit=rng.choice([None, 40]),
                giving_way=rng.choice(["", "wait", "retreat"]),
                words=rng.choice(["", "waits for task 箱\x00" + "x" * 999]),
            )
            for crane in plan.cranes
        ]
        markers.update(scene.frame(views, loads, plan, time))
        assert complaints(markers.message()) == []
        rng.choice([loads.pick, loads.drop, loads.forget])(task.id)


def test_the_rules_catch_a_spoilt_marker():
    markers = Markers(Pose())
    markers.update(Scene(plain_site()).frame(AT_HOME, Loads()))
    named(markers, "ropes", 0).points.pop()
    named(markers, "yard", 0).scale.z = math.nan
    assert {line.split(":")[0] for line in complaints(markers.message())} == {"ropes/0", "yard/0"}


def test_markers_are_placed_in_map_by_the_blocks_pose():
    site = plain_site(pose=Pose((100, 200, 3), (0, 0, math.pi / 2)))
    loads, markers = Loads(), Markers(site.pose)
    loads.expect("a", at(10, 4), at(20))
    markers.update(Scene(site).frame([CraneView(40, 7, 6, loaded=True), AT_HOME[1]], loads))

    carried, waiting = named(markers, "loads", 2), named(markers, "loads", 0)
    assert xyz(carried.pose.position) == pytest.approx((93, 240, 9 - carried.scale.z / 2))
    turn = waiting.pose.orientation
    point = rotate_vector(xyz(waiting.points[0]), (turn.w, *xyz(turn)))
    assert (point + xyz(waiting.pose.position))[:2] == pytest.approx((96, 210))


def test_shape_that_goes_is_deleted_by_name_and_can_come_back():
    scene, markers = Scene(plain_site()), Markers(Pose())
    for loaded, action in (True, Marker.ADD), (False, Marker.DELETE), (True, Marker.ADD):
        frame = scene.frame([CraneView(0, 0, loaded=loaded), AT_HOME[1]], Loads())
        assert markers.update(frame)
        assert not markers.update(frame)
        assert named(markers, "loads", 2).action == action


def test_shape_that_a_frame_lacks_is_deleted():
    loads, markers = Loads(), Markers(Pose())
    for stock in {(1, 0, 1): "A", (9, 0, 1): "B"}, {(9, 0, 1): "B"}:
        loads.take_stock(stock)
        assert markers.update(Scene(plain_site()).load_ids(loads))
    assert [(m.text, m.action) for m in markers.message().markers] == [
        ("B", Marker.ADD),
        ("", Marker.DELETE),
    ]
    assert complaints(markers.message()) == []


def test_rviz_config_names_what_the_twin_publishes():
    config = yaml.safe_load((shipped("config") / "crane_twin.rviz").read_text())
    manager = config["Visualization Manager"]
    scene, ids, *paths, robot = manager["Displays"]
    assert scene["Topic"]["Value"] == topics.MARKERS.name
    assert ids["Topic"]["Value"] == topics.LOAD_IDS.name
    assert robot["Description Topic"]["Value"] == "robot_description"
    assert paths[0]["Topic"]["Value"] == topics.PREDICTED_PATH.name.format(crane="crane_1")
    assert manager["Tools"][-1]["Topic"]["Value"] == topics.CLICKED_POINT.name
    for topic in [*(one["Topic"] for one in (scene, ids, *paths)), robot["Description Topic"]]:
        assert topic["Durability Policy"] == "Transient Local"
    assert "Namespaces" not in scene, "without TF, only the markers show the cranes"
    assert not robot["Enabled"], "cranes that follow TF lag behind their loads"
    links = {link.get("name") for link in ElementTree.fromstring(urdf(plain_site())).iter("link")}
    assert manager["Global Options"]["Fixed Frame"] in links
