"""The HTTP API under load: `python bench/web_load.py [PART...]`.

The parts are `kills`, `events` and `pages`.
"""

from __future__ import annotations

import argparse
import os
import random
import signal
import statistics
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPException
from itertools import cycle, pairwise
from pathlib import Path
from typing import Any

from documented import Page
from live_load import REPLANNED, SAME, Latencies, latencies, p99

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.web import Api, until, web_block

SENDERS = 4
KILLS = 20
PAGES, PAGE_POLL = 10, 0.25  # as the page's own script asks
ROUNDS = 2


def answered(api: Api, *request: Any) -> tuple[int, int]:
    """Send a request until the block answers. Return the status, and how many tries it took."""
    for tries in range(1, 1000):
        with suppress(OSError, HTTPException):
            if (status := api(*request)[0]) != 503:
                return status, tries
        time.sleep(0.2)
    raise TimeoutError(request)


@contextmanager
def listening(api: Api, hear: Callable[[dict[str, Any]], None]) -> Iterator[None]:
    """Follow the event stream in a thread, and resume it whenever it breaks."""
    over = threading.Event()

    def listen() -> None:
        last = 0
        while not over.wait(0.1):
            with suppress(OSError, HTTPException):
                for event in api.events(after=last):
                    last = event["number"]
                    hear(event)

    threading.Thread(target=listen, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def kills(page: Page, count: int) -> None:
    """Add tasks while the web node and the predictor are killed in turn, and cancel each again.

    The cancels keep the queue short, so that this measures the API and not the planner.
    """
    rng, heard = random.Random(1), []
    step = max(count // KILLS, 1)
    victims = dict(zip(range(step // 2, count, step), cycle(["web", "predictor"]), strict=False))
    delays = {number: rng.uniform(0, 0.02) for number in victims}
    with web_block("sim") as (run, api, viewer), listening(viewer, heard.append):

        def send(number: int) -> tuple[int, int]:
            if number in victims:
                victim = until(lambda: run.nodes().get(victims[number]))
                threading.Timer(delays[number], os.kill, (victim, signal.SIGKILL)).start()
            task = {"id": f"t{number}", "origin": 1 + number % 400, "destination": "Exit"}
            answer = answered(api, "POST", "/api/tasks", {**task, "release": 1e6})
            answered(api, "DELETE", f"/api/tasks/t{number}")
            return answer

        began = time.monotonic()
        with ThreadPoolExecutor(SENDERS) as senders:
            answers = list(senders.map(send, range(count)))
        took = time.monotonic() - began
        last = api.get("/api/status")["last_entry"]
        until(lambda: heard[-1]["number"] >= last)
        stored = Counter(api("GET", f"/api/tasks/t{n}")[1]["state"] for n in range(count))
        restarts = run.output.count("restarting it")
    changes = [(one["id"], one["state"]) for one in heard if one["kind"] == "task"]
    ends = Counter(name for name, state in changes if state == "cancelled")
    over: set[str] = set()
    doubled = 0  # A task that came in twice would be accepted again, or end twice.
    for name, state in changes:
        doubled += name in over
        if state == "cancelled":
            over.add(name)
    lost = count - len(ends)
    numbers = [0, *(one["number"] for one in heard)]
    astray = sum(abs(later - earlier - 1) for earlier, later in pairwise(numbers))
    statuses = Counter(status for status, _ in answers)
    print(
        f"{count:,} tasks in {took:.0f} s, through {restarts} kills; "
        f"{sum(tries > 1 for _, tries in answers)} were sent again; answers {dict(statuses)}\n"
        f"in the journal {dict(stored)}; {len(heard):,} events"
    )
    assert stored == {"cancelled": count}
    assert set(statuses) <= {200, 201}
    page.check(f"{lost} tasks lost, {doubled} doubled; {astray} events missed or repeated")


def events(_: Page, count: int) -> None:
    """Time from sending a task to hearing of it on the stream, which includes journalling it."""
    sent, heard = {}, {}

    def hear(event: dict[str, Any]) -> None:
        if event["kind"] == "task":
            heard.setdefault(event["id"], time.perf_counter())

    with web_block("sim") as (_, api, viewer), listening(viewer, hear):
        time.sleep(3)
        for number in range(min(count, REPLANNED)):
            time.sleep(0.13)
            sent[str(number)] = time.perf_counter()
            answered(
                api, "POST", "/api/tasks", {"id": number, "origin": 1 + number, "destination": 400}
            )
        until(lambda: len(heard) == len(sent))
    delays = [heard[name] - sent[name] for name in sent]
    print(
        f"{len(delays)} events: median {statistics.median(delays) * 1e3:.0f} ms; "
        f"99th percentile {p99(delays) * 1e3:.0f} ms, longest {max(delays) * 1e3:.0f} ms"
    )


@contextmanager
def open_page(api: Api) -> Iterator[None]:
    """Ask what a page asks. A browser is left out, as it would run on the operator's machine."""
    closed = threading.Event()

    def poll() -> None:
        view = {"revision": 0, "time": 0}
        while not closed.wait(PAGE_POLL):
            view = api.get(f"/api/view?have={view['revision']}&since={view['time']}")

    with ThreadPoolExecutor(1) as thread:
        polling = thread.submit(poll)
        try:
            yield
        finally:
            closed.set()
        polling.result()


def pages(page: Page, _: int) -> None:
    """Compare the time from a crane's report to its command, with no page open and with ten."""
    rounds: dict[int, list[Latencies]] = {0: [], PAGES: []}
    with web_block("sim") as (_, api, viewer):
        for number in range(REPLANNED):
            answered(
                api, "POST", "/api/tasks", {"id": number, "origin": 1 + number, "destination": 400}
            )
        for count in (0, PAGES) * ROUNDS:
            with ExitStack() as stack:
                for _ in range(count):
                    stack.enter_context(open_page(viewer))
                time.sleep(4)
                rounds[count].append(latencies(replanning=False))
    before, after = (Latencies.pooled(rounds[count]) for count in rounds)
    print(f"no page: {before}\n{PAGES} pages: {after}")
    ratio = statistics.median(after.commands) / statistics.median(before.commands)
    page.check(f"{ratio:.1f} times as long with ten", relative=SAME)


PARTS = {"kills": kills, "events": events, "pages": pages}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(PARTS))
    parser.add_argument("--tasks", type=int, default=10_000)
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"unknown: {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    web = Page("web.md")
    for part in asked.parts:
        PARTS[part](web, asked.tasks)
    web.conclude()
