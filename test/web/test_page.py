"""An operator's jobs, done in headless Chromium on a running block."""

import os
import signal
from contextlib import contextmanager

import pytest
from support.browser import chromium, expect, pixels, records

pytest.importorskip("rclpy")

from support.graph import Onlooker
from support.small_block import small_block
from support.web import PATIENCE, until, web_block

from crane_twin.ros import topics
from crane_twin.views import palette

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=1000 * PATIENCE)
    with chromium() as started:
        yield started
    expect.set_options(timeout=None)


@pytest.fixture(scope="module")
def block(sim):
    """In the first bay no spreader locks."""
    with web_block(*sim, "--disturb", "pick_jam=4") as running:
        yield running


@contextmanager
def opened(browser, api, **options):
    """A test fails if the page throws, or asks any other server for anything."""
    page, requests, errors = browser.new_page(**options), [], []
    page.set_default_timeout(1000 * PATIENCE)
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    try:
        page.goto(f"{api.address}/?token={api.token}")
        yield page
    finally:
        page.close()
        assert errors == []
    assert all(url.startswith(f"{api.address}/") for url in requests)


@pytest.fixture
def page(browser, block):
    with opened(browser, block[1]) as page:
        yield page


@pytest.fixture
def api(block):
    return block[1]


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def confirm(page, **fields):
    """Fill in the dialog, confirm, and wait until the block has done it."""
    for name, value in fields.items():
        field = page.locator(f"#fields [name={name.rstrip('_')}]")
        is_choice = field.evaluate("field => field.tagName == 'SELECT'")
        (field.select_option if is_choice else field.fill)(str(value))
    page.click("#confirm")
    expect(page.locator("#confirm")).to_be_enabled()
    assert not page.locator("#dialog").is_visible(), page.inner_text("#answer")


def attention(page, words):
    return page.locator("#attention li").filter(has_text=words)


def test_operator_adds_amends_and_cancels_a_task_and_sees_it_predicted(page, api):
    assert "token" not in page.url
    expect(page.locator("#mode")).to_have_text("Simulation")
    press(page, "Add a task")
    page.fill("[name=destination]", "nowhere")
    page.click("#confirm")
    expect(page.locator("#answer")).to_contain_text("'nowhere'")
    confirm(page, id=MARKUP, origin="Entrance", destination="B4-R2", release=1000)
    row = page.locator("#tasks tbody tr").filter(has_text=MARKUP)
    expect(row).to_contain_text("its release")
    expect(row).to_contain_text("16:")  # It is to end after 1,000 minutes.

    row.press("Enter")
    confirm(page, destination="B5-R2", priority="urgent")
    expect(row).to_contain_text("B5-R2")
    row.click()
    press(page, "Cancel task")
    confirm(page)
    expect(row).to_have_count(0)
    expect(page.locator("#commands")).to_contain_text(f"cancel {MARKUP}")
    latest = records(page, "#commands")[0]
    assert (latest["Answer"], latest["From"]) == ("done", "page at 127.0.0.1")
    expect(page.locator("img")).to_have_count(0)


def test_pause_acts_at_once_and_resume_asks_first(page, api):
    page.click("#pause")
    expect(attention(page, "paused by request")).to_be_visible()
    assert api("POST", "/api/tasks", {"id": "out", "load": "far", "destination": "Exit"})[0] == 201
    until(lambda: pixels(page, "#yard", palette.TO_PICK)["x"] > 0.6)
    page.wait_for_function("document.querySelector('#figures').textContent.includes('until')")

    attention(page, "Held").get_by_role("button", name="Resume").press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#dialog")).to_be_hidden()
    assert api.get("/api/status")["hold"]
    press(attention(page, "Held"), "Resume")
    confirm(page)
    until(lambda: api.get("/api/tasks/out")["state"] == "done")
    expect(page.locator("#loads")).not_to_contain_text("far")


def test_operator_closes_a_stretch_and_withdraws_a_crane_on_a_phone(browser, api):
    with opened(browser, api, viewport={"width": 360, "height": 700}, has_touch=True) as page:
        press(page, "Close a stretch")
        confirm(page, name=MARKUP, from_=19, to=21)
        expect(page.locator("#outcome")).to_contain_text("clear of both gantries")
        assert api.get("/api/status")["closures"] == [{"name": MARKUP, "from": 19, "to": 21}]
        expect(attention(page, MARKUP)).to_contain_text("Closed")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        press(attention(page, MARKUP), "Open")
        confirm(page)

        press(page, "Withdraw a crane")
        confirm(page, crane="east")
        until(lambda: api.get("/api/status")["cranes"][1]["gantry"] > 45)
        expect(page.locator("#doing")).to_contain_text("east gantry 4")
        press(page, "Withdraw a crane")
        press(page, "Withdraw within a stretch")
        confirm(page, crane="east", from_=44, to=46)
        press(attention(page, "east, within 44 to 46 m"), "Restore")
        confirm(page)
        expect(attention(page, "Withdrawn")).to_have_count(0)


def test_operator_corrects_the_inventory(page, api):
    press(page, "Correct the inventory")
    confirm(page, load="found", place="B7-R2")
    page.fill("#find-load", "found")
    expect(page.locator("#loads tbody")).to_have_text("foundB7-R2-T1")
    page.locator("#loads tbody tr").click()
    expect(page.locator("#bay-name")).to_contain_text("bay 7")
    press(page, "Correct the inventory")
    press(page, "It is not in the yard")
    confirm(page, load="found")
    assert "found" not in [load["id"] for load in api.get("/api/inventory")["loads"]]


def test_failed_task_comes_first_with_the_button_that_resolves_it(page, api):
    assert (
        api("POST", "/api/tasks", {"id": "jam", "load": "stuck", "destination": "Entrance"})[0]
        == 201
    )
    first = page.locator("#attention li").first
    expect(first).to_contain_text("did not lock")
    expect(first).to_contain_text("Look at the load")
    assert "Failed" in until(page.title)
    press(first, "Resolve")
    confirm(page, outcome="cancel")
    assert api.get("/api/tasks/jam")["state"] == "cancelled"
    expect(attention(page, "Failed")).to_have_count(0)


def test_page_is_marked_while_its_data_is_stale_and_a_viewer_has_no_buttons(browser, block):
    run, _, viewer = block
    with opened(browser, viewer) as page:
        expect(page.locator("#look-only")).to_be_visible()
        expect(page.locator("#pause")).to_be_hidden()
        expect(page.get_by_role("button", name="Add a task")).to_be_hidden()
        for node, words in ("web", "server does not answer"), ("simulator", "not reporting"):
            expect(page.locator("#stale")).to_be_hidden()
            os.kill(stopped := run.nodes()[node], signal.SIGSTOP)
            try:
                expect(page.locator("#stale")).to_contain_text(words)
            finally:
                os.kill(stopped, signal.SIGCONT)
        expect(page.locator("#stale")).to_be_hidden()


def test_in_monitor_mode_the_page_shows_real_cranes_and_warns(browser, tmp_path):
    site, _ = small_block(tmp_path)
    gantries = [10.0, 30.0]
    with (
        web_block("plc", "run", "own", "--site", site) as (_, api, _),
        Onlooker() as bridge,
        opened(browser, api) as page,
    ):
        expect(page.locator("#mode")).to_have_text("Real cranes · monitor only")
        expect(page.locator("#stale")).to_be_visible()
        expect(page.locator("#pause")).to_be_hidden()
        joints = bridge.node.create_publisher(topics.JOINT_STATES.type, "joint_states", 10)

        def report_shows(selector, words):
            names = ["west_gantry", "east_gantry", "west_trolley", "west_hoist", "east_trolley"]
            positions = [*gantries, 0.0, 5.0, 0.0]
            message = topics.JOINT_STATES.type(name=names, position=positions, velocity=[0.0] * 5)
            message.header.stamp = bridge.node.get_clock().now().to_msg()
            joints.publish(message)
            return words in page.inner_text(selector)

        until(lambda: report_shows("#doing", "east gantry 30.0 m"))
        until(lambda: report_shows("#attention", "Nothing needs attention"))
        gantries[1] = 14.0
        until(lambda: report_shows("#attention", "closer than 6 m"))
        assert api.get("/api/status")["mode"] == "monitor"
        assert api("POST", "/api/pause")[1]["code"] == "monitor_mode"
        assert "crane_twin_least_gap_meters 4.0" in api.get("/metrics")
