"""The report, opened in headless Chromium."""

import os
import random
import shutil
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import pytest
from support.yards import as_moves, at, plain_site, task

from crane_twin.model.clock import Clock
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.moves import by_move
from crane_twin.model.plan import CranePlan, Plan
from crane_twin.model.restriction_span import RestrictionSpan
from crane_twin.model.site import EnergyFigures, Slots
from crane_twin.model.task import WHEREVER
from crane_twin.planning.predict import predict
from crane_twin.views import palette
from crane_twin.views.report import save_report

sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = sync_api.expect

SITE = plain_site()
TASKS = [task("a", 10, at(70, 8), 0), task("b", 60, 20, 1), task("c", at(5, 4), 55, 0)]
PLAN = predict(SITE, TASKS)

# The pixels of one colour on a canvas: how many, and their mean x as a share of its width.
FIND_COLOUR = """(canvas, [red, green, blue]) => {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0, sum = 0;
  for (let i = 0; i < data.length; i += 4) {
    if (data[i] === red && data[i + 1] === green && data[i + 2] === blue && data[i + 3] === 255) {
      count += 1;
      sum += (i / 4) % width;
    }
  }
  return { count, x: sum / count / width };
}"""

NOTE_WORDS = """(canvas) => {
  window.words = [];
  canvas.getContext("2d").fillText = (text, x, y) => words.push([y, String(text)]);
}"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("Chromium is not installed")
    flags = ["--disable-background-networking"]
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=flags, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture
def show(browser, tmp_path):
    """Open a report. Any test fails if the page asks for anything or logs anything."""
    page = browser.new_page(viewport={"width": 1200, "height": 1000}, offline=True)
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


def pixels(page, canvas, colour):
    return page.locator(canvas).evaluate(FIND_COLOUR, list(bytes.fromhex(colour[1:])))


def rows(page, table):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{table} tbody tr:not([hidden])").evaluate_all(cells)


def records(page, table):
    headings = page.locator(f"{table} th").all_text_contents()
    return [dict(zip(headings, row, strict=True)) for row in rows(page, table)]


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
    page.mouse.wheel(0, -300)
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
    page.locator("#tasks tbody tr:not([hidden])").press("Enter")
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
    page.locator("#loads tbody tr:not([hidden])").click()
    expect(page.locator("#bay-name")).to_have_text("at x = 50.0 m, bay 5")
    assert records(page, "#loads")[0]["Last taken to"] == "B5-R1-T1"


def test_energy_is_shown_only_where_the_site_has_figures(show):
    figures = EnergyFigures(0.001, 0.001, 0.001, 0, 1, 0, idle_power=36_000)
    site = replace(SITE, cranes=tuple(replace(crane, energy=figures) for crane in SITE.cranes))
    page = show(site)
    totals = [float(row["Total"]) for row in records(page, "#energy")]
    assert totals == pytest.approx([PLAN.makespan / 100] * 2, abs=0.01)
    expect(page.locator("#energy-section")).to_contain_text("not metered")
    expect(show().locator("#energy-section")).to_be_hidden()
