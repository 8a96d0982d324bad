"""The HTTP server: the routes of routes.py, the event stream, the page and the metrics."""

from __future__ import annotations

import asyncio
import base64
import hashlib
import json
import re
import socket
import time
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, Literal

from aiohttp import web

from crane_twin.views.page import page, site_data
from crane_twin.web import metrics, openapi
from crane_twin.web.access import Access
from crane_twin.web.attention import Item, attention
from crane_twin.web.board import AHEAD, PAST, Board
from crane_twin.web.bodies import LARGEST_BODY, check_text, number_in, read_body
from crane_twin.web.commands import Call
from crane_twin.web.desk import Desk
from crane_twin.web.guard import Guard
from crane_twin.web.refusal import RefusalError
from crane_twin.web.routes import ROUTES, Route

Mode = Literal["simulation", "monitor", "command"]

PAGE = Path(__file__).with_name("page")
SCRIPTS = "api.js", "tracks.js", "dialogs.js", "panels.js", "main.js"
_NO_WORK: dict[str, Any] = {"hold": "", "closures": [], "tasks": [], "failed": [], "loads": None}
_MOST_STREAMS = 100
_QUEUE_REFRESH = 0.5  # s, and longer for a queue that takes the predictor long to list
_QUEUE_SHARE = 0.05  # of the time that the predictor may spend on it
_AWAY_AFTER = 2.5  # s for which the page goes on showing a queue as if it were fresh
_LONGEST_RECORD = 500  # characters


class Server:
    def __init__(
        self, access: Access, mode: Mode, board: Board, desk: Desk, timeout: float
    ) -> None:
        """After `timeout` seconds with no report from the cranes, the page is stale."""
        self._access, self._board, self._desk = access, board, desk
        self._guard = Guard(access)
        self._metrics = metrics.Metrics()
        self._html = page(PAGE, SCRIPTS)
        self._overview: dict[str, Any] | None = None
        self._asked_at: float | None = None  # for an overview that has not come yet
        self._streams = 0
        self._simulated = mode == "simulation"
        self._pending = ""  # the last command that was recorded, if it was
        homes = [(crane.home.x, crane.home.y) for crane in board.site.cranes]
        live = {"mode": mode, "reach": {"past": PAST, "ahead": AHEAD}, "timeout": timeout}
        board.put("site", {**site_data(board.site), "homes": homes, **live})

    async def serve(self, listener: socket.socket) -> None:
        """Serve on a listening socket until cancelled."""
        app = web.Application(client_max_size=LARGEST_BODY)
        self._guard.protect(app)
        for path, handler in {
            "/": self._page,
            "/openapi.json": self._description,
            "/metrics": self._figures,
            "/api/status": self._status,
            "/api/view": self._view,
        }.items():
            app.router.add_get(path, handler)
        for route in ROUTES:
            path = route.path.replace("}", ":[^/]+}")  # An id may hold braces too.
            app.router.add_route(route.method, path, partial(self._command, route))
        runner = web.AppRunner(app, access_log=None, auto_decompress=False, shutdown_timeout=0.2)
        await runner.setup()
        try:
            await web.SockSite(runner, listener, ssl_context=self._access.tls()).start()
            followers = (self._follow_queue,) if self._desk.commands else ()
            await asyncio.gather(asyncio.Event().wait(), *(follow() for follow in followers))
        finally:
            await runner.cleanup()

    async def _command(self, route: Route, request: web.Request) -> web.Response:
        subject = request.match_info.get(route.subject, "")
        check_text(route.subject, subject)
        body = await read_body(request, route.takes) if route.takes else {}
        reply = await route.handler(Call(self._desk, subject, body))
        self._desk.changed()
        return web.json_response(reply.body, status=reply.status)

    async def _status(self, _: web.Request) -> web.Response:
        if self._desk.commands:
            return web.json_response(await self._desk.overview())
        board = self._board
        cranes = [
            {"name": crane.name, "activity": view.words, "loaded": view.loaded}
            | {"gantry": sample and sample.gantry, "trolley": sample and sample.trolley}
            for crane, view, sample in zip(
                board.site.cranes, board.rail.views, board.latest, strict=False
            )
        ]
        alarms = [item.words for item in self._attention()]
        block = {"site": board.site.name, "time": time.time(), "simulated": self._simulated}
        return web.json_response({**block, "alarms": alarms, "cranes": cranes, **_NO_WORK})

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
            gap=rail.proximity.gap,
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
                "queue", {name: overview[name] for name in ("tasks", "failed", "loads")}
            )
            self._board.show_loads(overview["tasks"])

    def _away(self) -> str:
        away = self._asked_at is not None and time.monotonic() - self._asked_at > _AWAY_AFTER
        return "the predictor does not answer" if away else ""

    def _attention(self) -> list[Item]:
        board = self._board
        return attention(board.site, board.rail, self._desk.commands, self._overview, self._away())
