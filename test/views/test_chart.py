import math
import random
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure
from support.yards import as_moves, plain_site, random_site, random_tasks, task

from crane_twin.model.activity import RestrictionSpan
from crane_twin.model.clock import Clock
from crane_twin.model.errors import InputError
from crane_twin.model.site import Axis
from crane_twin.planning.predict import predict
from crane_twin.views.chart import chart, save_chart
from crane_twin.views.space_time import draw_space_time

CROSSING = [task("a", 10, 70, 0), task("b", 60, 20, 1), task("c", 5, 55, 0)]


def drawn(site, plan):
    axes = Figure().add_subplot()
    draw_space_time(axes, site, plan)
    return {artist.get_gid(): artist for artist in axes.get_children()}


def points_on(patch):
    """The middle of each piece, where a wrong curve would be furthest out."""
    pieces = [curve for curve, _ in patch.get_path().iter_bezier() if curve.degree == 2]
    return [tuple(curve(0.5)) for curve in pieces]


@pytest.mark.parametrize("seed", range(10))
def test_lines_follow_the_gantries_exactly(seed):
    rng = random.Random(seed)
    site = random_site(rng, finite=True)
    plan = predict(site, random_tasks(rng, site, 8))
    artists = drawn(site, plan)
    for number, crane in enumerate(plan.cranes, 1):
        times, positions = zip(*points_on(artists[f"gantry-{number}"]), strict=True)
        assert positions == pytest.approx([crane.gantry.at(time).position for time in times])


def test_heavy_line_runs_from_the_pick_to_the_drop():
    site = plain_site()
    plan = predict(site, [task("a", 10, 40, 0)])
    artists = drawn(site, plan)
    pick, drop = plan.cranes[0].stops
    ends = artists["loaded-1"].get_path().vertices[[0, -1]]
    assert ends.ravel() == pytest.approx([pick.end, 10, drop.start, 40])
    assert "loaded-2" not in artists


def test_waits_and_retreats_are_marked_on_the_crane_that_gives_way():
    site = plain_site()
    plan = predict(site, CROSSING)
    artists = drawn(site, plan)
    assert {avoidance.kind for avoidance in plan.avoidances} >= {"retreat"}
    for avoidance in plan.avoidances:
        number = 1 if avoidance.crane == "west" else 2
        corners = artists[f"{avoidance.kind}-{number}"].get_path().vertices.tolist()
        assert pytest.approx([avoidance.clear, avoidance.position]) in corners


@pytest.mark.parametrize(("braking", "stopping"), [(False, 0.0), (True, 2.0)])
def test_band_covers_half_the_distance_and_any_stopping_distance(braking, stopping):
    site = plain_site(braking=braking)
    plan = predict(site, [task("a", 60, 60, 0)])
    band = drawn(site, plan)["band-1"].get_path()
    cruising = plan.cranes[0].gantry.at(15).position
    edges = sorted(x - cruising for time, x in _crossings(band, 15))
    assert edges == pytest.approx([-5, 5 + stopping])


def _crossings(outline, time):
    for curve, _ in outline.iter_bezier():
        first, last = curve.control_points[[0, -1], 0]
        if min(first, last) < time < max(first, last):
            yield curve((time - first) / (last - first))


def test_late_drops_closures_and_holds_are_marked_where_they_were():
    site = plain_site()
    tasks = [task("late", 10, 30, 0, due=40), task("in time", 90, 80, 1, due=400)]
    spans = [
        RestrictionSpan(kind="closure", subject="$x^$", start=5, end=30, stretch=(50, 60)),
        RestrictionSpan(kind="hold", subject="", start=32, end=34),
    ]
    figure = chart(site, predict(site, tasks), as_moves(tasks), restrictions=spans)
    figure.draw_without_rendering()
    artists = {artist.get_gid(): artist for artist in figure.axes[0].get_children()}
    assert artists["late-1"].get_xydata().tolist() == [pytest.approx([43, 30])]
    assert "late-2" not in artists
    assert artists["closure"].get_bbox().extents == pytest.approx([5, 50, 30, 60])
    assert artists["hold"].get_bbox().intervalx == pytest.approx([32, 34])
    assert figure.texts[0].get_text().endswith("1 of 2 late")


def test_time_axis_has_round_clock_times():
    site, clock = plain_site(), Clock(datetime(2026, 3, 2, 6, 3, 20))
    axes = chart(site, predict(site, [task("a", 10, 30, 0, release=3000)]), clock=clock).axes[0]
    ticks = dict(zip(axes.get_xticks(), axes.get_xticklabels(), strict=True))
    assert (ticks[100].get_text(), ticks[400].get_text()) == ("06:05", "06:10")


def test_users_text_is_not_read_as_mathematics(tmp_path):
    site = replace(plain_site(), name=r"$\nonsense$ --> yard")
    save_chart(site, predict(site, [task("$x^$\x01", 10, 40, 0)]), tmp_path / "chart.svg")
    ElementTree.parse(tmp_path / "chart.svg")
    assert r"<!-- $x^$\x01 -->" in (tmp_path / "chart.svg").read_text()


@pytest.mark.filterwarnings("error::UserWarning")
def test_letters_that_the_font_lacks_raise_no_warning(tmp_path):
    plan = predict(plain_site(), [task("箱ü1", 10, 40, 0)])
    save_chart(plain_site(), plan, tmp_path / "chart.svg")
    assert "<!-- ?ü1 -->" in (tmp_path / "chart.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("tasks", [[], CROSSING], ids=["no tasks", "crossing"])
def test_png_is_written_even_for_axes_of_infinite_speed(tmp_path, tasks):
    instant = Axis(math.inf, math.inf, math.inf)
    site = plain_site(braking=True)
    site = replace(site, cranes=tuple(replace(crane, gantry=instant) for crane in site.cranes))
    save_chart(site, predict(site, tasks), tmp_path / "chart.PNG")
    assert (tmp_path / "chart.PNG").read_bytes().startswith(b"\x89PNG")


def test_pdf_is_drawn_as_curves_and_not_as_a_picture(tmp_path):
    save_chart(plain_site(), predict(plain_site(), [task("a", 10, 40, 0)]), tmp_path / "chart.pdf")
    written = (tmp_path / "chart.pdf").read_bytes()
    assert written.startswith(b"%PDF")
    assert b"/Subtype /Image" not in written


def test_other_formats_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.svg, \.png or \.pdf"):
        save_chart(plain_site(), predict(plain_site(), []), tmp_path / "chart.gif")
    assert not list(tmp_path.iterdir())


def test_a_thousand_tasks_run_on_over_strips_that_show_every_stop():
    rng, site = random.Random(1), plain_site()
    tasks = [task(n, rng.uniform(0, 100), rng.uniform(0, 100), n % 2) for n in range(1000)]
    strips = chart(site, predict(site, tasks, "study")).axes
    shown = [sum(len(line.get_xdata()) for line in axes.lines) for axes in strips]
    assert sum(shown) == 2000
    assert max(shown) < 250


def test_pyplot_and_its_global_state_are_not_loaded():
    code = "import sys, crane_twin.views.chart; sys.exit('matplotlib.pyplot' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
