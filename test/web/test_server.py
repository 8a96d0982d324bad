"""What the server refuses before it asks the block anything. It runs as in monitor mode."""

import asyncio
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import closing, contextmanager, suppress

import pytest
from support.web import Api
from support.yards import plain_site

from crane_twin.web.access import Access, settled
from crane_twin.web.board import Board
from crane_twin.web.desk import Desk
from crane_twin.web.routes import ROUTES
from crane_twin.web.server import Server

COMMANDS = [(route.method, route.path.replace("{", "").replace("}", "")) for route in ROUTES]


@contextmanager
def served(wanted, tls=None):
    access, _ = settled(wanted)
    server = Server(access, "monitor", Board(plain_site()), Desk(None, False), timeout=1.5)
    loop = asyncio.new_event_loop()
    serving = loop.create_task(server.serve(access.listen()))

    def run():
        with closing(loop), suppress(asyncio.CancelledError):
            loop.run_until_complete(serving)

    (thread := threading.Thread(target=run)).start()
    try:
        yield [Api(access.address.rstrip("/"), token, tls) for token in access.tokens()]
    finally:
        loop.call_soon_threadsafe(serving.cancel)
        thread.join()


@pytest.fixture(scope="module")
def clients():
    with served(Access(0)) as both:
        yield both


@pytest.fixture
def api(clients):
    return clients[0]


def code(answer):
    return answer[0], answer[1]["code"]


def test_all_of_the_api_needs_a_token_in_its_header(api):
    reading = [("GET", f"/api/{name}") for name in ("status", "events", "commands", "view")]
    for method, path in [*COMMANDS, *reading, ("GET", "/%61pi/status")]:
        for header in "", "Bearer ", "Bearer wrong", f"Basic {api.token}":
            answer = api(method, f"{path}?token={api.token}", Authorization=header)
            assert code(answer) == (401, "unauthorized")
    for path in "/", "/openapi.json", "/metrics":
        status, body = api("GET", path, Authorization="")
        assert status == 200
        assert api.token not in str(body)


def test_second_token_may_only_look(clients):
    viewer = clients[1]
    assert viewer.get("/api/view")["role"] == "viewer"
    assert {code(viewer(*call)) for call in COMMANDS if call[0] != "GET"} == {(403, "look_only")}


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
        {"Host": "other.invalid", "Origin": "http://other.invalid"},
    ],
)
def test_request_from_another_site_is_refused_even_with_the_token(api, headers):
    assert code(api("POST", "/api/pause", **headers)) == (403, "other_site")
    assert code(api("POST", "/api/pause", Origin=api.address)) == (409, "monitor_mode")


def test_behind_a_proxy_the_page_has_the_proxys_name():
    with served(Access(0, behind_tls_proxy=True)) as (api, _):
        own = {"Host": "yard.invalid", "Origin": "https://yard.invalid"}
        assert api("GET", "/api/view", **own)[0] == 200
        assert api("GET", "/api/view", **{**own, "Origin": "https://other.invalid"})[0] == 403


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"{", 400, "not JSON"),
        (b"\xff\xfe\xfd", 400, "not JSON"),
        (b"[" * 50_000, 400, "not JSON"),
        (b'{"id": "a", "id": "b"}', 400, "a key is repeated"),
        (b'{"id": "a", "destination": 1, "due": NaN}', 400, "not a finite number"),
        (b'{"id": "a", "destination": 1, "due": 1e999}', 400, "not a finite number"),
        (b" " * 70_000, 413, "more than 65,536 bytes"),
        ([], 422, "the body must be of type object"),
        ({"id": "a"}, 422, "'destination' is a required"),
        ({"id": "a", "destination": ""}, 422, "destination must not be empty"),
        ({"id": "a", "destinaton": 1}, 422, "did you mean 'destination'"),
        ({"id": "a", "destination": 1, "due": 10**400}, 422, "due must be at most"),
        ({"id": True, "destination": 1}, 422, "id must be of type string or integer"),
        ({"id": "a" * 2000, "destination": 1}, 422, "id has more than 1000 characters"),
        ({"id": "a\0b", "destination": 1}, 422, "id holds a character that is not text"),
        ({"id": "a", "destination": 1, "after": ["\ud800"]}, 422, "after holds a character"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_body_is_refused_in_a_few_words(api, body, status, words):
    answer = api("POST", "/api/tasks", body)
    assert answer[0] == status
    assert words in answer[1]["reason"]
    assert len(answer[1]["reason"]) < 300


def test_huge_body_is_refused_before_it_is_sent(api):
    with socket.create_connection(("127.0.0.1", int(api.address.rpartition(":")[2])), 60) as link:
        lines = "POST /api/tasks HTTP/1.1", "Host: localhost", "Content-Length: 10000000000"
        link.sendall("\r\n".join([*lines, f"Authorization: Bearer {api.token}\r\n\r\n"]).encode())
        assert link.recv(100).startswith(b"HTTP/1.1 413")


def test_longest_id_fits_a_path_and_a_longer_one_is_refused_quietly(api, caplog):
    assert code(api("GET", "/api/tasks/" + "%F0%9F%8F%BB" * 1000)) == (409, "monitor_mode")
    assert api("GET", "/api/tasks/" + "a" * 20_000)[0] == 400
    assert not caplog.records


def test_wrong_route_or_event_id_is_refused_as_json(api):
    assert code(api("GET", "/api/task")) == (404, "no_route")
    assert code(api("GET", "/api/resume")) == (405, "no_route")
    assert code(api("GET", "/api/events", Last_Event_ID="-1")) == (400, "malformed")


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_with_a_certificate_it_speaks_tls(tmp_path):
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    line = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=yard -addext"
    subprocess.run(
        [*line.split(), "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key],
        check=True,
        capture_output=True,
    )
    with served(Access(0, cert=cert, key=key), ssl.create_default_context(cafile=cert)) as (api, _):
        assert api.address.startswith("https://")
        assert api.get("/api/view")["role"] == "operator"
