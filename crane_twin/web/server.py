"""The HTTP server: the routes of routes.py, the event stream, the page and the metrics."""

from __future__ import annotations

import asyncio
import base64
import hashlib
import json
import logging
import re
import socket
import time
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any, Literal

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.log import server_logger

from crane_twin.model.site import Site
from crane_twin.views.page import load_data, page, site_data
from crane_twin.views.run import MOVE_NAMES
from crane_twin.web import metrics, openapi
from crane_twin.web.access import Access
from crane_twin.web.attention import Item, attention
from crane_twin.web.board import AHEAD, PAST, Board
from crane_twin.web.bodies import LARGEST_BODY, check_text, number_in, read_body
from crane_twin.web.desk import Desk, monitor_mode
from crane_twin.web.events import History
from crane_twin.web.guard import Guard
from crane_twin.web.refusal import RefusalError
from crane_twin.web.routes import ROUTES, Call, Route

Mode = Literal["simulation", "monitor", "command"]

PAGE = Path(__file__).with_name("page")
SCRIPTS = "api.js", "tracks.js", "dialogs.js", "panels.js", "main.js"
_LONGEST_LINE = 16 * 1024  # bytes; room for the longest id, percent-encoded
_MOST_STREAMS = 100
_QUEUE_REFRESH = 0.5  # s, and longer for a queue that takes the predictor long to list
_QUEUE_SHARE = 0.05  # of the time that the predictor may spend on it
_AWAY_AFTER = 2.5  # s for which the page goes on showing a queue as if it were fresh


class Server:
    def __init__(
        self, access: Access, mode: Mode, board: Board, desk: Desk, timeout: float
    ) -> None:
        """After `timeout` seconds with no report from the cranes, the page is stale."""
        self._access, self._board, self._desk = access, board, desk
        self._guard = Guard(access)
        self._metrics = metrics.Metrics()
        self.history = History(desk, self._metrics.hear)
        self._html = page(PAGE, SCRIPTS)
        self._overview: dict[str, Any] | None = None
        self._asked_at: float | None = None  # for an overview that has not come yet
        self._streams = 0
        self._pending = ""  # the last command that was recorded, if it was
        board.put("site", _site(board.site, mode, timeout))

    async def serve(self, listener: socket.socket) -> None:
        """Serve on a listening socket until cancelled."""
        app = web.Application(client_max_size=LARGEST_BODY)
        self._guard.protect(app)
        server_logger.addFilter(_is_our_fault)
        for path, handler in {
            "/": self._page,
            "/openapi.json": self._description,
            "/metrics": self._figures,
            "/api/status": self._status,
            "/api/events": self._events,
            "/api/commands": self._commands,
            "/api/view": self._view,
        }.items():
            app.router.add_get(path, handler, allow_head=path != "/api/events")
        for route in ROUTES:
            path = route.path.replace("}", ":[^/]+}")  # An id may hold braces too.
            app.router.add_route(route.method, path, partial(self._command, route))
        runner = web.AppRunner(
            app,
            access_log=None,
            auto_decompress=False,
            max_line_size=_LONGEST_LINE,
            shutdown_timeout=0.2,
        )
        await runner.setup()
        try:
            await web.SockSite(runner, listener, ssl_context=self._access.tls()).start()
            followers = (self.history.follow, self._follow_queue) if self._desk.commands else ()
            await asyncio.gather(asyncio.Event().wait(), *(follow() for follow in followers))
        finally:
            await runner.cleanup()

    async def _command(self, route: Route, request: web.Request) -> web.Response:
        subject = request.match_info.get(route.subject, "")
        check_text(route.subject, subject)
        body = await read_body(request, route.takes) if route.takes else {}
        call = Call(self._desk, subject, body)
        try:
            reply = await route.handler(call)
        except RefusalError as refusal:
            if route.verb and refusal.code != "busy":
                await self._record(request, route.verb, call, refusal)
            raise
        if route.verb and not reply.repeat:
            await self._record(request, route.verb, call, None)
        return web.json_response(reply.body, status=reply.status)

    async def _record(
        self, request: web.Request, verb: str, call: Call, refusal: RefusalError | None
    ) -> None:
        details = ", ".join(f"{name} {value}" for name, value in call.body.items() if name != "id")
        words = f"{verb} {call.body.get('id', call.subject)}".strip() + (details and f": {details}")
        source = self._guard.source(request)
        pending = f"{words} {source}" if refusal and refusal.code == "pending" else ""
        if pending and pending == self._pending:  # It is sent again and again until it is done.
            return
        self._pending = pending
        answer = f"{refusal.code.replace('_', ' ')}: {refusal.reason}" if refusal else "done"
        await self._desk.record(words, source, answer)

    async def _status(self, _: web.Request) -> web.Response:
        return web.json_response(await self._desk.overview())

    async def _events(self, request: web.Request) -> web.StreamResponse:
        given = request.headers.get("Last-Event-ID") or request.query.get("after", "0")
        after = int(number_in("Last-Event-ID or after", given, whole=True))
        if not self._desk.commands:
            raise monitor_mode()
        if after > self.history.last:
            await self.history.check(after)
        if self._streams >= _MOST_STREAMS:
            reason = f"{_MOST_STREAMS} event streams are open already"
            raise RefusalError(HTTPStatus.SERVICE_UNAVAILABLE, "busy", reason)
        headers = {"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}
        response = web.StreamResponse(headers=headers)
        self._streams += 1
        try:
            with suppress(ConnectionError):
                await response.prepare(request)
                await response.write(b"retry: 1000\n\n")
                async for frames in self.history.stream(after):
                    await response.write(frames)
        finally:
            self._streams -= 1
        return response

    async def _commands(self, _: web.Request) -> web.Response:
        return web.json_response({"commands": list(self.history.commands)})

    async def _view(self, request: web.Request) -> web.Response:
        """The page asks several times a second. A stream would use up a browser's connections."""
        revision, since = (number_in(key, request.query.get(key, "0")) for key in ("have", "since"))
        board, rail = self._board, self._board.rail
        board.put("attention", list(map(asdict, self._attention())))
        text = board.view(
            int(revision),
            since,
            role=self._guard.role(request),
            silent_for=min(time.monotonic() - rail.heard_at, PAST),
            queue_is_stale=bool(self._away()),
            gap=rail.gap,
            cranes=[{"words": view.words, "sign": view.sign} for view in rail.views],
        )
        return web.Response(text=text, content_type="application/json")

    async def _page(self, _: web.Request) -> web.Response:
        (script,) = re.findall(r'<script type="module">(.*)</script>', self._html, re.DOTALL)
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy = (
            f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
            "connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
        )
        headers = {"Content-Security-Policy": policy}
        return web.Response(text=self._html, content_type="text/html", headers=headers)

    async def _description(self, _: web.Request) -> web.Response:
        return web.json_response(openapi.description(), dumps=partial(json.dumps, indent=1))

    async def _figures(self, _: web.Request) -> web.Response:
        if self._desk.commands and not self._board.watched:
            await self._refresh_queue()
        overview = None if self._away() else self._overview
        body = self._metrics.text(self._board, overview, self._attention())
        return web.Response(body=body, headers={"Content-Type": metrics.CONTENT_TYPE})

    async def _follow_queue(self) -> None:
        """Ask for the queue while any page is open, at one pace however many are."""
        while True:
            began = time.monotonic()
            if self._board.watched:
                await self._refresh_queue()
                self._show_queue()
            pause = min((time.monotonic() - began) / _QUEUE_SHARE, _AWAY_AFTER / 2)
            await asyncio.sleep(max(pause, _QUEUE_REFRESH))

    async def _refresh_queue(self) -> None:
        self._asked_at = self._asked_at or time.monotonic()
        with suppress(RefusalError):
            self._overview, self._asked_at = await self._desk.overview(), None

    def _show_queue(self) -> None:
        if overview := self._overview:
            self._board.put(
                "queue", {name: overview[name] for name in ("tasks", "failed", "loads", "start")}
            )
            in_hand = [
                {"task": crane["task"], "kind": MOVE_NAMES.get(crane["move"], "")}
                | load_data(self._board.site, crane["load_type"] or "")
                for crane in overview["cranes"]
            ]
            self._board.put("in_hand", in_hand)
            self._board.show_loads(overview["tasks"])
        self._board.put("commands", list(self.history.commands))

    def _away(self) -> str:
        away = self._asked_at is not None and time.monotonic() - self._asked_at > _AWAY_AFTER
        return "the predictor does not answer" if away else ""

    def _attention(self) -> list[Item]:
        board = self._board
        return attention(board.site, board.rail, self._desk.commands, self._overview, self._away())


def _is_our_fault(record: logging.LogRecord) -> bool:
    """What is not HTTP gets its 400, but must not fill the block's terminal with tracebacks."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


def _site(site: Site, mode: Mode, timeout: float) -> dict[str, Any]:
    return {
        **site_data(site),
        "homes": [(crane.home.x, crane.home.y) for crane in site.cranes],
        "destinations": ["any", *(place.label for place in site.places.values()), *site.zones],
        "types": list(site.load_types),
        "mode": mode,
        "reach": {"past": PAST, "ahead": AHEAD},
        "timeout": timeout,
    }
