"""The report, opened in headless Chromium."""

import random
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from itertools import combinations
from zoneinfo import ZoneInfo

import pytest
from support.browser import chromium, expect, pixels, records, rows
from support.flying import hall, obstacle
from support.terminals import terminal, yard_of
from support.yards import as_moves, at, plain_site, task

from crane_twin.model.activity import RestrictionSpan
from crane_twin.model.clock import Clock
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.moves import by_move
from crane_twin.model.plan import CranePlan, Plan
from crane_twin.model.site import EnergyFigures, Place, Slots
from crane_twin.model.task import WHEREVER
from crane_twin.planning.predict import predict
from crane_twin.views import palette
from crane_twin.views.report import save_report

SITE = plain_site()
TASKS = [task("a", 10, at(70, 8), 0), task("b", 60, 20, 1), task("c", at(5, 4), 55, 0)]
PLAN = predict(SITE, TASKS)

# Where each text is drawn on any canvas from now on, and how much it is squeezed.
NOTE_TEXTS = """() => {
  window.texts = [];
  CanvasRenderingContext2D.prototype.fillText = function (text, x, y, room = Infinity) {
    const { width } = this.measureText(text);
    const left = x - width * ({ center: 0.5, right: 1 }[this.textAlign] ?? 0);
    const inside = 0 <= left + 0.5 && left + width <= this.canvas.width + 0.5;
    texts.push({ text: String(text), left, right: left + width, y, inside, whole: width <= room });
  };
  dispatchEvent(new Event("resize"));
  return texts;
}"""

NOTE_WORDS = """(canvas) => {
  window.words = [];
  canvas.getContext("2d").fillText = (text, x, y) => words.push([y, String(text)]);
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. Any test fails if the page asks for anything or logs anything."""
    page = browser.new_page(viewport={"width": 1200, "height": 1000}, offline=True, has_touch=True)
    path, requests, complaints = tmp_path / "report.html", [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)

    def open_report(site=SITE, tasks=TASKS, plan=PLAN, executed=None, **more):
        moves = as_moves(tasks)
        if more.get("inventory"):
            plan, moves = by_move(plan, tasks)
        save_report(site, moves, plan, path, executed, **more)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert complaints == []
    assert set(requests) == {path.as_uri()}


def seek(page, time):
    page.locator("#scrubber").fill(f"{round(time, 2):g}")


def now(page):
    return float(page.locator("#scrubber").input_value())


def seconds(clock):
    hours, minutes, rest = map(int, clock.split(":"))
    return 3600 * hours + 60 * minutes + rest


def period(page):
    return [seconds(end) for end in page.locator("#period").inner_text().split(" – ")]


def written_on(page, canvas, time):
    """The words that a canvas is given when the player goes to a time, from the top down."""
    page.locator(canvas).evaluate(NOTE_WORDS)
    seek(page, time)
    return [words for _, words in sorted(page.evaluate("window.words"))]


def measured(plan, slowdown, until):
    """The plan as if it had run slower, and had been sampled each second up to some time."""

    def sampled(axis):
        states = (axis.at(time / slowdown) for time in range(until))
        return Trajectory(tuple(Knot(t * slowdown, x, v / slowdown) for t, x, v, _ in states))

    def crane(own):
        stops = (replace(s, start=s.start * slowdown, end=s.end * slowdown) for s in own.stops)
        made = tuple(stop for stop in stops if stop.end < until)
        return CranePlan(own.name, sampled(own.gantry), sampled(own.trolley), made)

    return Plan(tuple(map(crane, plan.cranes)))


def test_play_runs_at_the_chosen_speed_and_pause_holds(show):
    page = show()
    page.clock.install(time=0)
    page.clock.pause_at(1000)
    page.select_option("#speed", "5")
    page.click("#play")
    page.clock.run_for(1000)
    assert now(page) == pytest.approx(5, abs=0.2)
    page.select_option("#speed", "20")
    page.clock.run_for(1000)
    assert now(page) == pytest.approx(25, abs=1)
    page.click("#play")
    paused = now(page)
    page.clock.run_for(1000)
    assert now(page) == paused


def test_play_ends_with_the_run_and_starts_over(show):
    page = show()
    page.select_option("#speed", "1000")
    page.click("#play")
    expect(page.locator("#play")).to_have_text("Play")
    assert now(page) >= PLAN.makespan - 1e-6
    page.select_option("#speed", "1")
    page.click("#play")
    assert now(page) < PLAN.makespan / 2


def test_scrubber_puts_the_cranes_where_the_plan_has_them(show):
    page = show()
    for time in (0, 17.5, 60, 140):
        seek(page, time)
        for crane, colour in zip(PLAN.cranes, palette.CRANES, strict=True):
            x, y = (axis.at(time).position for axis in (crane.gantry, crane.trolley))
            words = f"{crane.name} gantry {x:.1f} m, trolley {y:.1f} m"
            expect(page.locator("#doing")).to_contain_text(words)
            # The top view spans the runway and half the safety distance: -15 m to 115 m.
            assert pixels(page, "#yard", colour)["x"] == pytest.approx((x + 15) / 130, abs=0.015)


def test_load_waits_at_its_origin_rides_with_the_crane_and_stays_delivered(show):
    tasks = [task("a", 10, 70, 0)]
    plan = predict(SITE, tasks)
    page = show(SITE, tasks, plan)
    pick, drop = plan.cranes[0].stops
    for time, x, colour, absent in (
        (0, 10, palette.TO_PICK, palette.DROPPED),
        ((pick.end + drop.start) / 2, 40, palette.TO_PICK, palette.DROPPED),
        (drop.end, 70, palette.DROPPED, palette.TO_PICK),
    ):
        seek(page, time)
        assert pixels(page, "#yard", colour)["x"] == pytest.approx((x + 15) / 130, abs=0.01)
        assert pixels(page, "#yard", absent)["count"] < 20


def test_click_on_the_diagram_moves_the_top_view(show):
    page = show()
    before = pixels(page, "#yard", palette.CRANES[1])["x"]
    page.click("#diagram")
    assert now(page) == pytest.approx(sum(period(page)) / 2, rel=0.05)
    assert pixels(page, "#yard", palette.CRANES[1])["x"] < before - 0.1


def test_diagram_zooms_pans_and_follows_the_clock(show):
    page = show()
    whole = period(page)
    box = page.locator("#diagram").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + 100
    page.mouse.move(x, y)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -300)
    page.keyboard.up("Control")
    expect(page.locator("#period")).not_to_contain_text("0:00:00")
    start, end = period(page)
    assert (start, end) == pytest.approx((whole[1] / 4, whole[1] * 3 / 4), rel=0.05)

    page.mouse.down()
    page.mouse.move(x - 200, y, steps=3)
    page.mouse.up()
    assert period(page)[0] > start + 10
    assert now(page) == 0

    page.click("#zoom-in")
    seek(page, 5)
    start, end = period(page)
    assert start <= 5 <= end
    assert end - start == pytest.approx(whole[1] / 4, abs=1.5)
    page.click("#zoom-all")
    assert period(page) == whole


def test_each_avoidance_is_told_in_words_and_leads_to_its_moment(show):
    page = show()
    assert [row[2] for row in rows(page, "#avoidances")] == list(map(str, PLAN.avoidances))
    first = PLAN.avoidances[0]
    page.locator("#avoidances tbody tr").first.click()
    assert now(page) == pytest.approx(first.start)
    expect(page.locator("#doing")).to_contain_text(first.reason)
    assert pixels(page, "#diagram", palette.RETREAT)["count"] > 100


def test_activities_add_up_to_the_makespan(show):
    table = rows(show(), "#activities")
    assert [row[0] for row in table] == ["west", "east"]
    for row in table:
        assert sum(map(seconds, row[2:])) == pytest.approx(PLAN.makespan, abs=3.5)


def test_markup_in_names_is_shown_as_text(show):
    ids = ["</script>", "<!--<script>", "<img src=x onerror=alert(1)>", "$data ${x}", "__proto__"]
    site = replace(SITE, name="</title><b>yard</b> 起重机")
    tasks = [task(name, 60 - n, 40 + n, n % 2) for n, name in enumerate(ids)]
    page = show(site, tasks, predict(site, tasks))
    assert [row[0] for row in rows(page, "#tasks")] == ids
    expect(page.locator("h1")).to_have_text(site.name)
    expect(page.locator("#doing")).to_contain_text("task </script>")
    expect(page.locator("img")).to_have_count(0)


def test_a_thousand_tasks_open_zoomed_in_and_can_be_found(show):
    rng = random.Random(1)
    tasks = [task(f"T{n}", rng.randrange(100), rng.randrange(100), n % 2) for n in range(1000)]
    plan = predict(SITE, tasks, "study")
    page = show(SITE, tasks, plan)
    assert len(rows(page, "#tasks")) == 1000
    assert period(page)[1] < plan.makespan / 10

    page.fill("#find", "t987")
    assert [row[0] for row in rows(page, "#tasks")] == ["T987"]
    page.locator("#tasks tbody tr").press("Enter")
    start, end = period(page)
    assert start < next(stop.start for stop in plan.cranes[1].stops if stop.task == "T987") < end
    expect(page.locator("#doing")).to_contain_text("picks task T987")


def test_executed_is_laid_over_predicted(show):
    executed = measured(PLAN, 1.25, until=int(PLAN.makespan * 1.25) + 2)
    page = show(executed=executed)
    late = f"+{PLAN.makespan / 4:.1f} s"
    expect(page.locator("#figures")).to_contain_text(late)
    assert late in [row[-1] for row in rows(page, "#tasks")]
    assert [row[0] for row in rows(page, "#activities")][:2] == ["west predicted", "west executed"]
    seek(page, 20)
    position = executed.cranes[1].gantry.at(20).position
    expect(page.locator("#doing")).to_contain_text(f"east gantry {position:.1f} m")
    with_dashes = pixels(page, "#diagram", palette.MUTED)["count"]
    assert with_dashes > pixels(show(), "#diagram", palette.MUTED)["count"] + 200


def test_time_measured_before_the_run_began_is_not_counted(show):
    west, east = measured(PLAN, 1.0, until=int(PLAN.makespan) + 2).cranes
    west = replace(west, gantry=Trajectory((Knot(-3600, 0), *west.gantry.knots)))
    executed = rows(show(executed=Plan((west, east))), "#activities")[1]
    assert sum(map(seconds, executed[2:])) == pytest.approx(PLAN.makespan, abs=3.5)


@pytest.mark.parametrize("until", [1, 40])
def test_unfinished_run_says_so(show, until):
    page = show(executed=measured(PLAN, 1.0, until))
    expect(page.locator("#figures")).to_contain_text("unfinished")
    expect(page.locator("#figures")).to_contain_text("0 of 3")
    seek(page, 100)
    assert [row[-1] for row in rows(page, "#tasks")] == ["–"] * 3


def test_plan_without_tasks_shows_the_cranes_at_home(show):
    page = show(SITE, [], predict(SITE, []))
    expect(page.locator("#doing")).to_contain_text("east gantry 100.0 m")
    expect(page.locator("#no-avoidances")).to_be_visible()


def test_page_survives_a_window_of_no_size_and_fits_a_phone(show):
    page = show()
    page.set_viewport_size({"width": 1, "height": 1})
    page.wait_for_function("document.getElementById('diagram').width < 300")
    page.set_viewport_size({"width": 380, "height": 700})
    page.wait_for_function("document.getElementById('diagram').width > 300")
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_waiting_and_lateness_are_shown_for_each_task_and_in_all(show):
    # West needs 7 s to its pick, 10 s for it, 21 s to carry and 10 s to drop.
    tasks = [task("late", 10, 30, 0, due=40), task("next", 30, 20, 0, arrival=17, due=500)]
    page = show(SITE, tasks, predict(SITE, tasks))
    late, following = records(page, "#tasks")
    assert (late["Waited"], late["End"], late["Late by"]) == ("0:00:07", "0:00:48", "0:00:08")
    assert (following["Ready"], following["Waited"]) == ("0:00:17", "0:00:31")
    assert following["Late by"] == "–"
    expect(page.locator("#figures")).to_contain_text("Late1 of 2by 8 s in all")
    assert pixels(page, "#diagram", palette.ALARM)["count"] > 30
    assert pixels(show(), "#diagram", palette.ALARM)["count"] == 0
    assert list(records(page, "#tasks")[0]) == ["Task", "Crane", "From", "To", "Start", "End"]


def test_clock_times_are_the_lists_own_in_any_zone(show):
    zero = datetime(2026, 3, 2, 23, 59, 30, tzinfo=timezone(timedelta(hours=9)))
    tasks = [task("a", 10, 30, 0), task("b", 90, 80, 1, release=90_000)]
    page = show(SITE, tasks, predict(SITE, tasks), clock=Clock(zero))
    first, second = records(page, "#tasks")
    assert (first["Start"], first["End"]) == ("23:59:37", "00:00:18")
    assert second["Start"] == "00:59:30 03-04"
    expect(page.locator("#kind")).to_contain_text("from 2026-03-02 23:59:30+09:00")


def test_clock_times_follow_summer_time(show):
    zero = datetime(2026, 3, 29, 1, 59, 30, tzinfo=timezone(timedelta(hours=1)))
    tasks = [task("a", 10, 30, 0)]
    page = show(
        SITE, tasks, predict(SITE, tasks), clock=Clock(zero, zone=ZoneInfo("Europe/Berlin"))
    )
    [first] = records(page, "#tasks")
    assert (first["Start"], first["End"]) == ("01:59:37", "03:00:18")


def test_measured_run_alone_names_its_waits_and_what_held_it_up(show):
    spans = [
        RestrictionSpan(kind="closure", subject="<b>", start=20, end=50, stretch=(95, 105)),
        RestrictionSpan(kind="withdrawal", subject="east", start=60, end=70),
        RestrictionSpan(kind="hold", subject="", start=80, end=90, reason="paused"),
    ]
    executed = replace(measured(PLAN, 1.0, int(PLAN.makespan) + 2), avoidances=PLAN.avoidances)
    tasks = [*TASKS, task("d", 1, 2)]
    page = show(SITE, tasks, None, executed, restrictions=spans, unfinished={"d": "left: closed"})
    assert [row[2] for row in rows(page, "#restrictions")] == [
        "<b> closes x = 95 to 105 m",
        "east is withdrawn",
        "both cranes are held: paused",
    ]
    assert [row["Not done"] for row in records(page, "#tasks")] == ["", "", "", "left: closed"]
    cranes = records(page, "#activities")
    waited = sum(seconds(crane["wait"]) + seconds(crane["retreat"]) for crane in cranes)
    assert waited == pytest.approx(sum(item.end - item.start for item in PLAN.avoidances), abs=2)

    assert "<b>" not in written_on(page, "#yard", 10)
    assert "<b>" in written_on(page, "#yard", 30)
    seek(page, 65)
    expect(page.locator("#in-force")).to_have_text("east is withdrawn")
    assert pixels(page, "#yard", palette.CRANES[1])["count"] < 100  # Only its name is left.
    seek(page, 85)
    assert pixels(page, "#yard", palette.HOLD)["count"] > 1000


def test_bay_shows_each_loads_id_as_a_buried_one_is_dug_out(show):
    site = replace(SITE, slots=Slots(5, 2, 10, 4, (10, 0)))
    ids = "wanted", "<i>", "top"
    loads = [Load(name, site.slots.place(3, tier)) for tier, name in enumerate(ids, 1)]
    inventory = Inventory.of(site, loads)
    tasks = [task("7", WHEREVER, site.slots.place(9), load="wanted")]
    plan = predict(site, tasks, inventory=inventory)
    page = show(site, tasks, plan, inventory=inventory)
    assert [(row["Task"], row["Move"], row["Load"]) for row in records(page, "#tasks")] == [
        ("7", "dig", "top"),
        ("7", "dig", "<i>"),
        ("7", "", "wanted"),
    ]
    assert [words for words in written_on(page, "#bay", 1) if words in ids] == list(ids[::-1])
    assert pixels(page, "#bay", palette.SPREADER)["count"] > 500

    seek(page, plan.makespan)
    page.fill("#find-load", "WANT")
    page.locator("#loads tbody tr").click()
    expect(page.locator("#bay-name")).to_have_text("at x = 50.0 m, bay 5")
    assert records(page, "#loads")[0]["Last taken to"] == "B5-R1-T1"


def test_loads_have_their_own_sizes_and_service_is_given_by_type(show):
    site = terminal()
    inventory = yard_of(site, "B6-R1: long dry40", "B17-R1: short")
    tasks = [
        task("1", WHEREVER, site.places["Quay 1"], load="long", type="vessel"),
        task("2", WHEREVER, site.places["Road"], load="short", type="truck", arrival=200),
    ]
    page = show(site, tasks, predict(site, tasks, inventory=inventory), inventory=inventory)
    assert [row["Tasks of"] for row in records(page, "#service")] == ["type truck", "type vessel"]
    long = pixels(page, "#yard", palette.TO_PICK)["count"]
    seek(page, 200)
    assert long / pixels(page, "#yard", palette.TO_PICK)["count"] == pytest.approx(2, rel=0.3)


def test_energy_is_shown_only_where_the_site_has_figures(show):
    figures = EnergyFigures(0.001, 0.001, 0.001, 0, 1, 0, idle_power=36_000)
    site = replace(SITE, cranes=tuple(replace(crane, energy=figures) for crane in SITE.cranes))
    page = show(site)
    totals = [float(row["Total"]) for row in records(page, "#energy")]
    assert totals == pytest.approx([PLAN.makespan / 100] * 2, abs=0.01)
    expect(page.locator("#energy-section")).to_contain_text("not metered")
    expect(show().locator("#energy-section")).to_be_hidden()


def buried(show, **details):
    """Task 3 fetches a load from under two others, in bay 2. Task 13 fetches one from bay 4."""
    site = replace(SITE, slots=Slots(5, 9, 10, 2.9, (10, 0)))
    place = {"MSKU0000003": (10, 1), "MSKU0000013": (10, 2), "MSKU0000023": (10, 3)}
    place["TGHU0000033"] = 36, 1
    loads = [Load(name, site.slots.place(*where)) for name, where in place.items()]
    inventory = Inventory.of(site, loads)
    tasks = [
        task("3", WHEREVER, site.slots.place(1), load="MSKU0000003", **details),
        task("13", WHEREVER, site.slots.place(45), load="TGHU0000033"),
    ]
    plan = predict(site, tasks, inventory=inventory)
    return show(site, tasks, plan, inventory=inventory)


@pytest.mark.parametrize("width", [360, 768, 1200])
def test_names_and_ids_are_whole_and_cover_no_other_at_any_width(show, width):
    lanes = {f"Lane {n}": Place(f"Lane {n}", 0, 2.0 * n) for n in range(1, 6)}
    page = show(replace(SITE, places=lanes))
    page.set_viewport_size({"width": width, "height": 700})
    texts = page.evaluate(NOTE_TEXTS)
    names = [one for one in texts if one["text"].startswith(("Lane", "west", "east"))]
    assert "Lane 1" in str(names)
    assert "Lane 5" in str(names)
    assert all(one["inside"] for one in names)
    for one, two in combinations(names, 2):
        beside = one["right"] <= two["left"] or two["right"] <= one["left"]
        assert beside or abs(one["y"] - two["y"]) >= 12

    page = buried(show)
    page.locator("#tasks tbody tr").first.click()
    ids = [one for one in page.evaluate(NOTE_TEXTS) if one["text"].startswith("MSKU")]
    assert ids
    assert all(one["whole"] for one in ids)
    cut_off = "lines => lines.some(line => line.scrollHeight > line.clientHeight)"
    assert not page.locator("#doing, #doing p").evaluate_all(cut_off)
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_late_tasks_can_be_sorted_and_filtered_and_say_what_they_waited_for(show):
    # The first task ends at 48 s, the second at 86 s.
    tasks = [
        task("first", 10, 30, 0, due=40),
        task("second", 30, 20, 0, arrival=17, due=50),
        task("in time", 20, 10, 0, due=900),
    ]
    page = show(SITE, tasks, predict(SITE, tasks))
    page.get_by_role("button", name="Late by").click()
    assert [row[0] for row in rows(page, "#tasks")] == ["second", "first", "in time"]
    page.check("#only-late")
    assert [row["Waited for"] for row in records(page, "#tasks")] == [
        "task first (31 s)",
        "nothing: it was due too soon",
    ]
    page.locator("#tasks tbody tr").first.click()
    assert now(page) == 17
    expect(page.locator("#chosen")).to_contain_text("It waited for task first (31 s)")

    hold = RestrictionSpan(kind="hold", subject="", start=20, end=40)
    page = show(SITE, tasks, None, predict(SITE, tasks), restrictions=[hold])
    assert records(page, "#tasks")[1]["Waited for"] == "a hold (20 s); task first (11 s)"
    causes = {row["Load"]: row["Waited for"] for row in records(buried(show, due=1), "#tasks")}
    assert causes["MSKU0000003"].startswith("its digs")


def test_search_finds_a_whole_id_with_its_digs_and_the_bay_follows_the_row(show):
    page = buried(show)
    for query, found in {
        "3": ["MSKU0000023", "MSKU0000013", "MSKU0000003"],
        "Task 13": ["TGHU0000033"],
        "msku0000003": ["MSKU0000023", "MSKU0000013", "MSKU0000003"],
        "MSKU0000013": ["MSKU0000013"],
        "TGH": ["TGHU0000033"],
    }.items():
        page.fill("#find", query)
        assert [row["Load"] for row in records(page, "#tasks")] == found
    page.locator("#tasks tbody tr").click()
    expect(page.locator("#bay-name")).to_contain_text("bay 4")


def test_pan_lasts_while_the_run_plays_and_the_wheel_is_left_to_the_page(show):
    page = show()
    page.click("#zoom-in")
    page.click("#zoom-in")
    page.select_option("#speed", "1")
    page.click("#play")
    for _ in range(6):
        page.press("#diagram", "ArrowRight")
    panned, then = period(page), now(page)
    page.wait_for_function(f"document.getElementById('scrubber').value > {then + 0.1}")
    assert period(page) == panned
    assert panned[0] > now(page)

    page.hover("#diagram")
    top = page.evaluate("scrollY")
    page.mouse.wheel(0, 100)
    page.wait_for_function(f"scrollY > {top}")
    assert period(page) == panned


def test_pinch_zooms_the_diagram(show):
    page = show()
    whole, box = period(page)[1], page.locator("#diagram").bounding_box()
    touch = page.context.new_cdp_session(page)
    for kind, spread in ("Start", 50), ("Move", 75), ("Move", 100), ("End", 0):
        sides = (-1, 1) if spread else ()
        fingers = [{"x": 600 + side * spread, "y": box["y"] + 100} for side in sides]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})
    start, end = period(page)
    assert end - start == pytest.approx(whole / 2, abs=2)
    assert now(page) == 0


def test_a_table_is_one_tab_stop_and_arrows_move_within_it(show):
    page = show()
    expect(page.locator("#tasks tr[tabindex='0']")).to_have_count(1)
    page.focus("#find")
    for key in "Tab", "Tab", "ArrowDown", "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#doing")).to_contain_text("picks task c")
    expect(page.locator("#tasks tr[tabindex='0']")).to_be_focused()


def test_controls_and_page_agree_after_back(show):
    page = show()
    seek(page, 60)
    page.fill("#find", "b")
    page.goto("about:blank")
    page.go_back()
    assert seconds(page.inner_text("#clock").split(" / ")[0]) == now(page)
    assert len(rows(page, "#tasks")) == (1 if page.input_value("#find") else 3)


def test_side_view_shows_the_obstacle_and_the_load_lifted_over_it(show):
    assert not show().locator("#side").is_visible()
    site, tasks = hall(obstacle((20, 30), (-4, 4), 5)), [task("a", 10, 40, 0)]
    plan = predict(site, tasks)
    page = show(site, tasks, plan)
    pick, drop = plan.cranes[0].stops
    seek(page, (pick.end + drop.start) / 2 + 4)
    assert pixels(page, "#yard", palette.OBSTACLE)["count"] > 500
    machine, load = (pixels(page, "#side", paint) for paint in (palette.OBSTACLE, palette.TO_PICK))
    assert machine["count"] > 1000
    assert load["count"] > 100
    assert machine["bottom"] - load["bottom"] == pytest.approx(170 * 5.6 / (1.08 * 12), abs=3)
