"""The API of a running block, over real sockets."""

import math
import os
import signal
import subprocess
import sys
from itertools import takewhile
from pathlib import Path
from urllib.parse import quote

import pytest
from prometheus_client.parser import text_string_to_metric_families

pytest.importorskip("rclpy")

from support.web import PATIENCE, until, web_block

EXAMPLE = Path(__file__).parents[2] / "examples" / "terminal_system.py"
LATER = {"origin": "Entrance", "destination": "Exit", "release": 1e6}


@pytest.fixture(scope="module")
def block(sim):
    with web_block(*sim) as running:
        yield running


@pytest.fixture
def api(block):
    return block[1]


def code(answer):
    return answer[0], answer[1].get("code") or answer[1].get("state")


def figures(api):
    families = text_string_to_metric_families(api.get("/metrics"))
    return {sample.name: sample.value for family in families for sample in family.samples}


def test_task_is_added_once_amended_and_cancelled_whatever_its_id(api):
    name = "<b>a/b {c}?#%41 起"
    task, path = {"id": name, **LATER}, f"/api/tasks/{quote(name, safe='')}"
    assert code(api("GET", path)) == (404, "unknown_task")
    assert code(api("PATCH", path, {"priority": 2})) == (404, "unknown_task")
    assert code(api("DELETE", path)) == (404, "unknown_task")
    assert api("POST", "/api/tasks", {**task, "origin": "nowhere"})[0] == 422
    assert [api("POST", "/api/tasks", task)[0] for _ in range(2)] == [201, 200]
    assert api("POST", "/api/tasks", {**task, "destination": "any"})[0] == 409
    assert api("POST", "/api/tasks", {**task, "release": 5})[0] == 409
    assert api.get(path)["id"] == name

    assert api("PATCH", path, {"destination": "nowhere"})[0] == 422
    assert api("PATCH", path, {"priority": "urgent", "destination": "B6-R2"})[0] == 200
    (listed,) = (one for one in api.get("/api/status")["tasks"] if one["id"] == name)
    assert (listed["priority"], listed["destination"][:5]) == (4, "B6-R2")
    assert api("DELETE", path)[1]["state"] == api.get(path)["state"] == "cancelled"
    assert api("PATCH", path, {"priority": 2})[0] == 409

    until(lambda: api.get("/api/commands")["commands"][-1]["answer"].startswith("refused"))
    own = [one for one in api.get("/api/commands")["commands"] if name in one["words"]]
    assert [one["words"].split()[0] for one in own if one["answer"] == "done"] == [
        "add",
        "amend",
        "cancel",
    ]
    assert {one["source"] for one in own} == {"HTTP at 127.0.0.1"}


def test_stretch_is_not_called_closed_while_a_gantry_is_in_it(api):
    def is_idle():
        """A block that has only just started does not yet know where its cranes are."""
        status = api.get("/api/status")
        activities = {crane["activity"] for crane in status["cranes"]}
        return not status["tasks"] and activities == {"has no task"}

    until(is_idle)
    assert api("POST", "/api/pause")[0] == 200
    until(lambda: figures(api)["crane_twin_held"])
    x = api.get("/api/status")["cranes"][1]["gantry"]
    stretch = {"from": x - 1, "to": 46}
    assert code(api("PUT", "/api/closures/end", stretch)) == (409, "pending")
    assert api("POST", "/api/resume")[0] == 200
    until(lambda: api("PUT", "/api/closures/end", stretch)[0] == 200)
    assert until(lambda: api.get("/api/status")["cranes"][1]["gantry"] < x - 0.9)
    assert api("DELETE", "/api/closures/end")[0] == 200
    assert api("PUT", "/api/withdrawals/north")[0] == 422
    until(lambda: api.get("/api/status")["closures"] == [])
    changes = (event for event in api.events() if event["kind"] == "restriction")
    assert next(event for event in changes if event["hold"])["hold_codes"][0]["code"] == "paused"
    assert next(event for event in changes if event["closures"])["closures"][0]["name"] == "end"
    assert next(event for event in changes if not event["closures"])["hold"] == ""


def test_stream_tells_each_dig_and_slot_and_misses_nothing_across_restarts(block):
    run, api, viewer = block
    task = {"id": "fetch", "load": "buried", "destination": "any"}
    assert api("POST", "/api/tasks", task)[0] == 201
    heard = list(takewhile(lambda event: event.get("state") != "carrying", viewer.events()))
    for node in "web", "predictor":
        os.kill(run.nodes()[node], signal.SIGKILL)
    assert until(lambda: (status := api("POST", "/api/tasks", task)[0]) != 503 and status) == 200
    for event in viewer.events(after=heard[-1]["number"]):
        heard.append(event)
        if (event["kind"], event.get("id"), event.get("state")) == ("task", "fetch", "done"):
            break
    assert [event["number"] for event in heard] == list(range(1, len(heard) + 1))

    moves = [one for one in heard if one["kind"] == "move" and one["task"] == "fetch"]
    done = [move for move in moves if move["state"] == "done"]
    assert [(move["move"], move["load"]) for move in done] == [("dig", "lid"), ("direct", "buried")]
    places = {load["id"]: load["place"] for load in api.get("/api/inventory")["loads"]}
    assert all(places[move["load"]] == move["destination"] for move in done)
    assert code(api("GET", "/api/events", Last_Event_ID="999999")) == (409, "unknown_event")

    # The restarted node has no gap until it has heard both cranes.
    until(lambda: math.isfinite(figures(api)["crane_twin_least_gap_meters"]))
    measured = figures(api)
    assert measured["crane_twin_turn_time_seconds_count"] >= 1
    assert measured["crane_twin_queue_length"] == len(api.get("/api/status")["tasks"])
    assert 6 <= measured["crane_twin_least_gap_meters"] <= measured["crane_twin_gap_meters"] + 0.01


def test_example_follows_its_tasks_to_the_end(api):
    line = [sys.executable, "-S", EXAMPLE, f"{api.address}/?token={api.token}"]
    printed = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE, check=True)
    assert "BOX1 is at Exit" in printed.stdout
    assert printed.stdout.split()[-2:] == ["export-1", "done"]


def test_generated_requests_get_no_server_error_and_answers_match_the_description(sim, tmp_path):
    pytest.importorskip("schemathesis")
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance,ignored_auth"
    with web_block(*sim, "--speed", "1") as (_, api, _):
        line = [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{api.address}/openapi.json"),
            *("--header", f"Authorization: Bearer {api.token}", "--checks", checks, "--seed", "1"),
            *("--phases", "examples,fuzzing", "--max-examples", os.environ.get("EXAMPLES", "8")),
            *("--exclude-path", "/api/events", "--suppress-health-check", "all"),
        ]
        result = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=900)
        assert result.returncode == 0, result.stdout + result.stderr
        assert len(api.get("/api/commands")["commands"]) > 30
