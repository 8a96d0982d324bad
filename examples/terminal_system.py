"""A terminal's system that gives a block two tasks and follows them, with nothing but HTTP.

Start `crane-twin sim --site stacking_site.yaml --inventory stacking_inventory.csv --speed 20
--web 8080`, and give this the address that it prints:

    python terminal_system.py 'http://127.0.0.1:8080/?token=...'

Any node of the block may be killed meanwhile: no task is lost or doubled, and no event is missed.
"""

import json
import sys
import time
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen

ADDRESS, _, TOKEN = sys.argv[1].partition("?token=")
AUTHORIZATION = {"Authorization": f"Bearer {TOKEN}"}
TASKS = [
    {"id": "import-1", "load": "BOX1", "origin": "Entrance", "destination": "any", "due": 600},
    {"id": "export-1", "load": "BOX1", "destination": "Exit", "after": ["import-1"]},
]


def submit(task):
    """Send a task until it is answered. Sending it twice does no harm."""
    request = Request(f"{ADDRESS}api/tasks", json.dumps(task).encode(), AUTHORIZATION)
    while True:
        try:
            with urlopen(request, timeout=20) as response:
                return json.load(response)
        except HTTPError as error:
            if error.code != 503:
                sys.exit(f"{task['id']}: {json.load(error)['reason']}")
        except (OSError, HTTPException):
            pass
        time.sleep(1)


def events(last=0):
    """Yield each event after a number. A real system would store that number with its own data."""
    while True:
        request = Request(f"{ADDRESS}api/events", None, {**AUTHORIZATION, "Last-Event-ID": last})
        try:
            with urlopen(request, timeout=20) as stream:
                for line in stream:
                    if line.startswith(b"data:") and line.endswith(b"\n"):
                        event = json.loads(line.removeprefix(b"data:"))
                        last = event["number"]
                        yield event
        except HTTPError as error:
            if error.code != 503:
                sys.exit(json.load(error)["reason"])
        except (OSError, HTTPException):
            pass
        time.sleep(1)


unfinished = {submit(task)["id"] for task in TASKS}
for event in events():
    if event["kind"] == "move" and event["state"] == "done":
        print(f"{event['load']} is at {event['destination']} ({event['move']})")
    if event["kind"] == "task" and event["id"] in unfinished:
        if event["state"] in ("done", "cancelled", "failed"):
            print(event["id"], event["state"], event["reason"])
            unfinished.remove(event["id"])
        if not unfinished:
            break
