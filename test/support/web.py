"""A block with its web node, and a plain HTTP client that shares no code with it."""

import http.client
import json
import re
import time
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

PATIENCE = 120.0  # s; only a failing test waits this long.


def until(condition, patience=PATIENCE):
    """Return a condition's value once it holds. A server that is not there yet is waited for."""
    deadline = time.monotonic() + patience
    while True:
        try:
            if value := condition():
                return value
        except (OSError, http.client.HTTPException):
            pass
        assert time.monotonic() < deadline
        time.sleep(0.1)


class Api:
    def __init__(self, address, token, tls=None):
        self.address, self.token, self._tls = address, token, tls

    def connect(self):
        host = urlsplit(self.address).netloc
        if self._tls:
            return http.client.HTTPSConnection(host, timeout=PATIENCE, context=self._tls)
        return http.client.HTTPConnection(host, timeout=PATIENCE)

    def __call__(self, method, path, body=None, **headers):
        """Return the status and the body. A `body` of bytes is sent as it is."""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        with closing(self.connect()) as link:
            link.request(method, path, data, {"Authorization": f"Bearer {self.token}", **headers})
            response = link.getresponse()
            text = response.read().decode()
        is_json = "json" in response.headers["Content-Type"]
        return response.status, json.loads(text) if is_json else text

    def get(self, path):
        status, body = self("GET", path)
        assert status == 200, body
        return body

    def events(self, after=None):
        """Yield each event's data until the connection ends."""
        resume = {} if after is None else {"Last-Event-ID": str(after)}
        with closing(self.connect()) as link:
            link.request(
                "GET", "/api/events", None, {"Authorization": f"Bearer {self.token}", **resume}
            )
            response, fields = link.getresponse(), {}
            if response.status != 200:
                raise http.client.HTTPException(response.read())
            deadline = time.monotonic() + PATIENCE
            for line in response:
                assert time.monotonic() < deadline
                name, _, fields[name] = line.decode().rstrip("\n").partition(": ")
                if line == b"\n" and "data" in fields:
                    event = json.loads(fields.pop("data"))
                    assert (fields["id"], fields["event"]) == (str(event["number"]), event["kind"])
                    deadline = time.monotonic() + PATIENCE
                    yield event


@contextmanager
def web_block(*command):
    """Run a command with `--web`. Yield the run, and a client for each address that it prints."""
    from support.graph import CLI, Run, own_domain

    with own_domain(), Run(*CLI, *command, "--web", "0") as run:
        until(lambda: "To look only" in run.output or not run.running)
        operator, viewer = (
            Api(*found) for found in re.findall(r"(http\S+)/\?token=(\w+)", run.output)
        )
        until(lambda: operator("GET", "/api/status")[0] == 200)
        yield run, operator, viewer
        assert "Traceback" not in run.output
