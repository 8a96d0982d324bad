import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import yaml
from support.yards import plain_site, random_site
from transforms3d.euler import euler2mat

from crane_twin.control.messages import Closure, Restrictions
from crane_twin.files.site import load_site
from crane_twin.model.site import Pose, Slots
from crane_twin.resources import shipped
from crane_twin.views.board import Board
from crane_twin.views.captions import Paragraph
from crane_twin.views.clicks import Note
from crane_twin.views.crane_view import HOLD, LANDING, CraneView
from crane_twin.views.loads import Loads
from crane_twin.views.rviz_config import rviz_config
from crane_twin.views.scene import Scene

WIDTH, HEIGHT = 1120, 809  # pixels of the scene, measured in RViz's window with its panels open
LETTER = 0.42  # A sentence measured in RViz has letters 0.40 of a line wide, on average.
BOARD = Board(
    "terminal, 06:12:30", "Tasks: 12 done, 2 in hand, 48 waiting", "Predicted finish: 07:30"
)


def odd_site(seed):
    rng = random.Random(seed)
    slots = Slots(10, rng.choice([1, 10, 60]), 8, 3)
    pose = Pose((rng.uniform(-1e4, 1e4), 500, 20), (0, 0, rng.uniform(-3, 3)))
    runway = 0, rng.choice([100, 400, 2000])
    return replace(random_site(rng, finite=True), slots=slots, pose=pose, runway=runway)


SITES = [load_site(name) for name in ("study", "stacking", "factory_flight", "terminal", "factory")]
SITES += map(odd_site, range(8))


def on_screen(site, point):
    """A point's pixels from the middle, and pixels a metre there, by RViz's orbit camera."""
    view = yaml.safe_load(rviz_config(site))["Visualization Manager"]["Views"]["Current"]
    yaw, pitch = view["Yaw"], view["Pitch"]
    back = np.array([math.cos(yaw), math.sin(yaw), math.tan(pitch)]) * math.cos(pitch)
    right = np.cross([0, 0, 1], back) / math.cos(pitch)
    eye = np.array([view["Focal Point"][axis] for axis in "XYZ"]) + view["Distance"] * back
    seen = euler2mat(*site.pose.rpy) @ point + site.pose.position - eye
    scale = HEIGHT / 2 / math.tan(math.pi / 8) / -(seen @ back)
    return seen @ right * scale, seen @ np.cross(back, right) * scale, scale


@pytest.mark.parametrize("site", SITES)
def test_any_yard_fills_the_window_with_legible_labels(site):
    words = "waits at x = 120.0 m for the other crane's task 17: it has right of way"
    cranes = [CraneView(x, 0, words=words, sign=LANDING) for x in site.runway]
    closed = Restrictions(closures=(Closure("work", *site.runway, 0),))
    hold = HOLD._replace(words="paused")
    frame = Scene(site).frame(cranes, Loads(), restrictions=closed, sign=hold, board=BOARD)

    border = [on_screen(site, point) for point in frame["alarms"][0].points]
    across = max(abs(x) for x, _, _ in border) / (WIDTH / 2)
    up = max(abs(y) for _, y, _ in border) / (HEIGHT / 2)
    assert max(across, up) < 1
    assert across > 0.9 or up > 0.6

    for label in (shape for shapes in frame.values() for shape in shapes if shape.text):
        x, y, scale = on_screen(site, label.position)
        rows, pixels = label.text.split("\n"), label.size[2] * scale
        assert pixels > 14
        assert abs(x) + LETTER / 2 * pixels * max(map(len, rows)) < WIDTH / 2
        assert abs(y) + 0.5 * pixels * len(rows) < HEIGHT / 2


@pytest.mark.parametrize("site", SITES[:5])
def test_no_two_names_or_labels_of_a_sample_cover_each_other(site):
    middle, half = sum(site.runway) / 2, site.separation.distance / 2
    cranes = [CraneView(middle + side * half, 0, words="waits " * 20) for side in (-1, 1)]
    closed = Restrictions(closures=(Closure("work", middle - 3 * half, middle - 2 * half, 0),))
    note = Note(Paragraph("is refused " * 16))
    frame = Scene(site).frame(cranes, Loads(), restrictions=closed, board=BOARD, note=note)
    for layers in ("bays", "labels", "board", "closures"), ("places", "bays", "board"):
        boxes = []
        for label in (shape for layer in layers for shape in frame[layer] if shape.text):
            x, y, scale = on_screen(site, label.position)
            rows, pixels = label.text.split("\n"), label.size[2] * scale
            boxes.append(
                (x, y, LETTER / 2 * pixels * max(map(len, rows)), 0.49 * pixels * len(rows))
            )
        for (x, y, dx, dy), (u, v, du, dv) in combinations(boxes, 2):
            assert abs(x - u) > dx + du or abs(y - v) > dy + dv


def test_topics_are_those_of_the_namespace():
    def topics(namespace):
        config = yaml.safe_load(rviz_config(plain_site(), namespace))
        manager = config["Visualization Manager"]
        users = [*manager["Displays"], manager["Tools"][-1]]
        return [(one.get("Topic") or one["Description Topic"])["Value"] for one in users]

    paths = ["west/predicted_path", "east/predicted_path"]
    assert topics("") == ["markers", "load_ids", *paths, "robot_description", "clicked_point"]
    assert topics("/") == topics("")
    assert topics("port/a") == topics("/port/a") == [f"/port/a/{name}" for name in topics("")]


def test_shipped_config_is_that_of_the_studys_site():
    text = (shipped("config") / "crane_twin.rviz").read_text()
    assert yaml.safe_load(text) == yaml.safe_load(rviz_config(load_site()))
