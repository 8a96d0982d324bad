"""The visualizer over real DDS: in a whole simulation, and alone with messages made here."""

import math
import os
import signal
import sys

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import Point, PointStamped
from sensor_msgs.msg import JointState
from support import small_block
from support.graph import CLI, Onlooker, Run, own_domain
from support.rviz import complaints, xyz
from visualization_msgs.msg import Marker

from crane_twin import Task, locate, msg
from crane_twin.control.messages import TaskGoal, TaskState, TaskStatus
from crane_twin.files.site import load_site
from crane_twin.planning.predict import predict
from crane_twin.resources import shipped
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import plan_message, to_message, to_seconds, to_time
from crane_twin.views import palette

SITE = """
version: 1
runway: [-10, 50]
separation: {distance: 10}
handling_time: 2
pose: {position: [1000, 0, 0]}
places: {west end: [0, 0], east end: [40, 0], A: [18, 4], B: [22, 8], C: [8, 8], D: [32, 4]}
cranes:
  - name: west
    home: west end
    gantry: &drive {speed_empty: 3, speed_loaded: 3, acceleration: 1}
    trolley: *drive
    hoist: {speed_empty: 1, speed_loaded: 1, acceleration: 1, travel_height: 8}
  - {name: east, home: east end, gantry: *drive, trolley: *drive}
"""
VISUALIZER = [sys.executable, "-m", "crane_twin.ros.nodes.visualizer", "--ros-args"]


def shown(array, layer):
    return {m.id: m for m in array.markers if m.ns == layer and m.action == Marker.ADD}


def spots(array, number):
    """Where the waiting (0) or the standing (1) loads are."""
    loads = shown(array, "loads").get(number)
    return {(point.x, point.y) for point in loads.points} if loads else set()


def watch(onlooker):
    """Return a growing list of frames. The deep queue loses none while the test is held up."""
    frames = []
    onlooker.listen(topics.MARKERS, frames.append, topics.QUEUED_LATCHED)
    onlooker.until(lambda: frames)
    return frames


def publisher(onlooker, topic):
    made = onlooker.node.create_publisher(topic.type, topic.name, topic.offered)
    onlooker.until(lambda: made.get_subscription_count() > 1)  # The onlooker is one.
    return made


def test_viewers_see_a_whole_run_whenever_they_join(tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    options = "--site", tmp_path / "site.yaml", "--speed", 5, "--namespace", "yard"
    options += "--settings", "period=0.4"
    with own_domain(), Run(*CLI, "sim", *options), Onlooker("yard") as onlooker:
        onlooker.until_diagnosed("in step with the graph")
        frames = watch(onlooker)
        onlooker.until(lambda: shown(frames[-1], "cranes") and shown(frames[-1], "limits"))
        goals = onlooker.node.create_publisher(
            topics.TASK_GOALS.type, "task_goals", topics.TASK_GOALS.offered
        )
        onlooker.until(goals.get_subscription_count)
        for goal in TaskGoal("1", "A", "C", "west"), TaskGoal("2", "B", "D", "east"):
            goals.publish(to_message(goal))
        onlooker.until(lambda: spots(frames[-1], 1) == {(8, 8), (32, 4)})
        with Onlooker("yard") as latecomer:
            late = watch(latecomer)[0]

    figures = [{pair.key: pair.value for pair in status.values} for status in onlooker.diagnostics]
    assert {"0", "2"} <= {each.get("unfinished tasks") for each in figures}
    assert any(each.get("loaded") == "true" and float(each["velocity"]) for each in figures)
    assert [line for frame in frames for line in complaints(frame)] == []
    assert len({tuple((m.ns, m.id) for m in frame.markers) for frame in [*frames, late]}) == 1
    assert (spots(late, 0), spots(late, 1)) == (set(), {(8, 8), (32, 4)})
    assert all(shown(late, layer) for layer in ("yard", "places", "cranes", "limits", "labels"))
    assert any(spots(frame, 0) == {(18, 4), (22, 8)} for frame in frames)
    assert all(any(shown(frame, layer) for frame in frames) for layer in ("paths", "stopping"))

    # West's load leaves the ground with the spreader, and is never in two places.
    carrying = [frame for frame in frames if 2 in shown(frame, "loads")]
    positions = [xyz(shown(frame, "loads")[2].pose.position) for frame in carrying]
    assert any((x, y) == (1018, 4) and z < 6 for x, y, z in positions)
    assert not any({(18, 4), (8, 8)} & (spots(frame, 0) | spots(frame, 1)) for frame in carrying)

    waiting = [
        shown(frame, "labels")[crane].text.replace("\n", " ")
        for frame in frames
        for crane, band in shown(frame, "bands").items()
        if band.color.r == pytest.approx(palette.rgba(palette.WAIT)[0])
    ]
    assert any("waits at" in words and "'s task" in words for words in waiting)


def test_bad_or_lost_messages_leave_no_trace():
    with (
        own_domain(),
        Run(*VISUALIZER, "-p", "draw_cranes:=false") as run,
        Onlooker() as onlooker,
    ):
        frames = watch(onlooker)
        assert not shown(frames[0], "cranes")
        assert shown(frames[0], "labels")[0].text == "crane_1 is not reporting"

        joints = publisher(onlooker, topics.JOINT_STATES)
        names, positions = ["crane_2_gantry", "crane_1_gantry"], [math.nan, 33.0]
        state = JointState(name=names, position=positions, velocity=[0.0, math.inf])
        onlooker.node.create_timer(0.1, lambda: joints.publish(state))
        onlooker.until(lambda: shown(frames[-1], "bands")[0].pose.position.x == 33)

        statuses = publisher(onlooker, topics.TASK_STATUS)
        for name, origin in ("unknown place", "Nowhere"), ("last status lost", "1"):
            status = TaskStatus(0, name, TaskState.ACCEPTED, origin=origin, destination="2")
            statuses.publish(to_message(status))
        onlooker.until(lambda: len(spots(frames[-1], 0)) == 1)
        plans = publisher(onlooker, topics.PLAN)
        plans.publish(plan_message(predict(load_site(), []), 100, "no task is left"))
        onlooker.until(lambda: not spots(frames[-1], 0))

        assert [line for frame in frames for line in complaints(frame)] == []
        run.interrupt()
        assert run.process.wait(20) == 0


def headlines(frame):
    return [marker.text for marker in shown(frame, "alarms").values() if marker.text.isupper()]


def test_without_controllers_it_shows_both_bridges_cranes_and_warns_of_closeness():
    gantries = {"crane_1_gantry": 50.0, "crane_2_gantry": 100.0}
    with own_domain(), Run(*VISUALIZER), Onlooker() as onlooker:
        frames = watch(onlooker)
        assert headlines(frames[0]) == ["NO SIGNAL"] * 2
        joints = publisher(onlooker, topics.JOINT_STATES)

        def report():
            for name, x in gantries.items():
                state = JointState(name=[name], position=[x], velocity=[0.0])
                state.header.stamp = onlooker.node.get_clock().now().to_msg()
                joints.publish(state)

        onlooker.node.create_timer(0.2, report)
        onlooker.until(lambda: not headlines(frames[-1]))
        assert shown(frames[-1], "labels")[0].text == "crane_1 stands, not commanded"
        gantries["crane_2_gantry"] = 53.0
        onlooker.until(lambda: headlines(frames[-1]) == ["TOO CLOSE"])
        assert complaints(frames[-1]) == []


def words(frame, layer):
    return " ".join(" ".join(marker.text.split()) for marker in shown(frame, layer).values())


def mouse(onlooker):
    """Return a function that clicks as RViz's Publish Point does."""
    topic = topics.CLICKED_POINT
    clicks = onlooker.node.create_publisher(topic.type, topic.name, topic.offered)
    onlooker.until(clicks.get_subscription_count)

    def click(x, y, z, frame="map"):
        point = PointStamped(point=Point(x=float(x), y=float(y), z=float(z)))
        point.header.frame_id = frame
        clicks.publish(point)

    return click


def test_clicks_move_a_load_and_a_block_that_then_dies_is_seen_to(tmp_path):
    turned = "pose: {position: [1000, 0, 0], rpy: [0, 0, 1.5707963]}"  # x runs along map's y.
    one_high = small_block.SITE.replace("rows: 2,", "rows: 2, tiers: 1,")
    (tmp_path / "site.yaml").write_text(f"{one_high}{turned}\n")
    (tmp_path / "yard.csv").write_text("load,place\nbox,B2-R1\n")
    options = "--site", tmp_path / "site.yaml", "--inventory", tmp_path / "yard.csv"
    options += "--speed", 10, "--namespace", "yard", "--settings", small_block.THRIFTY
    with own_domain(), Run(*CLI, "sim", *options) as run, Onlooker("yard") as onlooker:
        frames, click = watch(onlooker), mouse(onlooker)

        def until_said(text):
            onlooker.until(lambda: text in words(frames[-1], "board"))

        until_said("Tasks: 0 done, 0 in hand, 0 waiting")
        onlooker.until(lambda: spots(frames[-1], 1) == {(8, 0)})
        click(1000, 8, 2.9)
        until_said("box at 3 is chosen")
        assert shown(frames[-1], "goal")
        click(998, 16, 0)
        onlooker.until(lambda: spots(frames[-1], 1) == {(16, 2)})
        until_said("Tasks: 1 done, 0 in hand, 0 waiting")
        assert any("box to 8 is accepted" in words(frame, "board") for frame in frames)

        click(1000, 0, 0)  # From the entrance onto the box, which is one tier too many.
        click(998, 16, 2.9)
        until_said("is REFUSED: ")
        refusal = onlooker.until(lambda: [one for one in onlooker.statuses if one.refused])[0]
        until_said(refusal.reason)

        nodes = run.nodes()
        frozen = [pid for name, pid in nodes.items() if name != "visualizer"]
        try:
            for pid in frozen:
                os.kill(pid, signal.SIGSTOP)
            dead = ["BLOCK SILENT", "NO SIGNAL", "NO SIGNAL"]
            onlooker.until(lambda: headlines(frames[-1]) == dead)
            until_said("Tasks: no answer from the block")
        finally:
            for pid in frozen:
                os.kill(pid, signal.SIGCONT)
        onlooker.until(lambda: not headlines(frames[-1]))
    assert [line for frame in frames for line in complaints(frame)] == []


def test_on_real_cranes_a_click_sends_nothing():
    with own_domain(), Run(*VISUALIZER), Onlooker() as onlooker:
        frames, click = watch(onlooker), mouse(onlooker)
        click(20, 5, 0)
        onlooker.until(lambda: "without click_goals" in words(frames[-1], "board"))
        assert onlooker.node.count_publishers("/task_goals") == 0


def test_when_asked_for_clicks_are_sent_until_answered_and_bad_ones_are_not():
    with own_domain(), Run(*VISUALIZER, "-p", "click_goals:=true"), Onlooker() as onlooker:
        frames, click, goals = watch(onlooker), mouse(onlooker), []
        onlooker.listen(topics.TASK_GOALS, goals.append)
        onlooker.until(lambda: onlooker.node.count_publishers("/task_goals"))
        for bad, cause in ((20, 5, 0, "odom"), "must be map"), ((math.nan, 5, 0), "not finite"):
            click(*bad)
            onlooker.until(lambda cause=cause: cause in words(frames[-1], "board"))
        site = load_site()
        for place in site.slots.place(7), site.slots.place(30):
            click(place.x, place.y, 0)
        onlooker.until(lambda: len(goals) > 1)
    assert {(goal.id, goal.origin, goal.destination) for goal in goals} == {
        (goals[0].id, "7", "30")
    }


def test_block_that_starts_raises_no_alarm_and_no_frame_outlives_the_node_but_its_last():
    with own_domain(), Run(*VISUALIZER) as run, Onlooker() as onlooker:
        frames = watch(onlooker)
        publisher(onlooker, topics.JOINT_STATES)
        onlooker.until(lambda: headlines(frames[-1]) == ["STARTING"])
        assert all(0 < m.lifetime.sec <= 5 for m in frames[-1].markers)
        run.interrupt()
        onlooker.until(lambda: "BLOCK SILENT" in headlines(frames[-1]))
        assert all(marker.lifetime.sec == 0 for marker in frames[-1].markers)
        assert run.process.wait(20) == 0


def test_full_yard_is_drawn_with_every_loads_id():
    path = shipped("config") / "stacking_site.yaml"
    slots = load_site(path).slots
    places = [slots.place(slot, tier) for slot in range(1, 401) for tier in range(1, 6)]
    loads = [
        msg.Load(id=f"C{number}", place=place.name, x=place.x, y=place.y, tier=place.tier)
        for number, place in enumerate(places)
    ]
    with own_domain(), Run(*VISUALIZER, "-p", f"site:={path}"), Onlooker() as onlooker:
        topic, labels = topics.INVENTORY, []
        inventory = onlooker.node.create_publisher(topic.type, topic.name, topic.offered)
        inventory.publish(msg.Inventory(loads=loads))
        frames = watch(onlooker)
        onlooker.listen(topics.LOAD_IDS, labels.append)
        onlooker.until(lambda: spots(frames[-1], 1) and labels and labels[-1].markers)
    assert len(shown(frames[-1], "loads")[1].points) == 2000
    stacks = {marker.text: marker.pose.position for marker in labels[-1].markers}
    assert len(stacks) == 400
    first = stacks["C4\nC3\nC2\nC1\nC0"]
    assert xyz(first) == pytest.approx((10, 0, 5 * 2.9), abs=0.7)
    assert complaints(labels[-1]) == []


def test_plan_ahead_is_published_in_standard_types(tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    site = load_site(tmp_path / "site.yaml")
    plan = predict(site, [Task("1", locate(site, "A"), locate(site, "C"), crane=0)])
    pick, drop = plan.cranes[0].stops
    with (
        own_domain(),
        Run(*VISUALIZER, "-p", f"site:={tmp_path / 'site.yaml'}"),
        Onlooker() as onlooker,
    ):
        paths, trajectories = [], []
        onlooker.listen(topics.PREDICTED_PATH, paths.append, crane="west")
        onlooker.listen(topics.PREDICTED_TRAJECTORY, trajectories.append, crane="west")
        publisher(onlooker, topics.PLAN).publish(plan_message(plan, 100, "a task came"))
        onlooker.until(lambda: paths and trajectories)
        whole, trajectory = paths[-1], trajectories[-1]

        state = JointState(name=["west_gantry"], position=[18.0], velocity=[0.0])
        state.header.stamp = to_time(100 + pick.end + 1)
        joints = publisher(onlooker, topics.JOINT_STATES)
        onlooker.node.create_timer(0.1, lambda: joints.publish(state))
        onlooker.until(lambda: paths[-1].header.stamp == state.header.stamp)

    places = [xyz(stamped.pose.position) for stamped in whole.poses]
    assert (whole.header.frame_id, places[0], places[-1]) == ("map", (1000, 0, 8), (1008, 8, 8))
    assert (1018, 4, site.tier_height) in places
    assert (1018, 4, site.tier_height) not in [xyz(p.pose.position) for p in paths[-1].poses]
    assert to_seconds(whole.poses[-1].header.stamp) == pytest.approx(100 + drop.end)
    assert trajectory.joint_names == ["west_gantry", "west_trolley", "west_hoist"]
    last = trajectory.points[-1]
    assert list(last.positions) == pytest.approx([8, 8, 8])
    ends = to_seconds(trajectory.header.stamp) + to_seconds(last.time_from_start)
    assert ends == pytest.approx(100 + drop.end)
