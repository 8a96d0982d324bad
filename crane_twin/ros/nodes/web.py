"""The web node: it listens to the cranes for the live page, and runs the server beside that."""

from __future__ import annotations

import asyncio
import math
import os
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any, cast, get_args

from rclpy.qos import QoSProfile, ReliabilityPolicy

from crane_twin.model.motion import stopping_offset
from crane_twin.model.plan import Plan
from crane_twin.model.site import TOWARD
from crane_twin.monitoring.proximity import Lookout
from crane_twin.ros import topics
from crane_twin.ros.client import Client
from crane_twin.ros.crane_listener import CraneListener, Newest, newest_restrictions
from crane_twin.ros.messages.convert import by_joint, from_message, inventory_from, to_seconds
from crane_twin.ros.node import OK, TwinNode, run
from crane_twin.views import crane_view
from crane_twin.views.crane_view import CraneView
from crane_twin.web.access import HIGHEST_PORT, OPTIONS, Access, settled
from crane_twin.web.board import AHEAD, Board, Rail, Sample
from crane_twin.web.desk import PATIENCE, Desk
from crane_twin.web.server import Mode, Server

_LOOK = 0.1  # s of wall time between two looks at what has come
_PLAN_PAUSE = 1.0  # s of wall time, at least, between two plans that are drawn
_JOINTS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_NICENESS = 5  # A flood of requests must not take the processor from the other nodes.


class WebNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("web")
        access = self._access()
        mode = cast(Mode, self.choice("mode", get_args(Mode), "What the cranes are"))
        self._board = Board(self.site)
        self._desk = Desk(partial(Client, self.get_namespace(), PATIENCE), mode != "monitor")

        self._cranes = [CraneListener(self, crane) for crane in (0, 1)]
        self._joints = Newest(self, topics.JOINT_STATES, qos=_JOINTS, keep=_JOINTS.depth)
        self._plans = Newest(self, topics.PLAN, qos=topics.PLAN.requested)
        self._inventories = Newest(self, topics.INVENTORY, qos=topics.INVENTORY.requested)
        self._lookout = Lookout(self.site, self.settings)
        self._stamp = 0.0
        self._gantries = [-math.inf, math.inf]
        self._plan: tuple[Plan, float] | None = None  # with its origin
        self._plan_shown_at = -math.inf  # on the block's clock

        self._loop = asyncio.new_event_loop()
        self._server = server = Server(access, mode, self._board, self._desk, self.settings.timeout)
        self._serving = self._loop.create_task(server.serve(access.listen()))
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        self.subscribe(topics.HISTORY, self._on_history, qos=topics.RELIABLE, raw=True)
        self.wall_timer(_LOOK, self._look)
        self.report(OK, f"serving {access.address}")

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._serving.cancel)
        self._thread.join()
        self._desk.close()

    def _access(self) -> Access:
        port = self.parameter("port", 0, "The port; 0 takes a free one", (0, HIGHEST_PORT))
        others: dict[str, Any] = {
            name: self.parameter(name, getattr(Access, name), words)
            for name, words in OPTIONS.items()
        }
        wanted = Access(port, **others)
        access, greeting = settled(wanted)
        if access != wanted:
            print(greeting, flush=True)
        return access

    def _serve(self) -> None:
        try:
            with suppress(asyncio.CancelledError):
                self._loop.run_until_complete(self._serving)
        except Exception as error:
            self.failure = error

    def _on_history(self, _: bytes) -> None:
        self._loop.call_soon_threadsafe(self._server.history.wake)

    def _look(self) -> None:
        """Pass what has been heard to the board, which belongs to the server's thread."""
        tell, joints = self._loop.call_soon_threadsafe, self._joints.read()
        for message in joints:
            self._stamp = to_seconds(message.header.stamp)
            self._lookout.joints(self._stamp, message.name, message.position, message.velocity)
        for number, crane in enumerate(self._cranes):
            crane.joints(joints)
            crane.read()
            if crane.drive:
                self._lookout.drive(number, crane.drive)
        now, restrictions = self.now(self._stamp), newest_restrictions(self._cranes)
        views = [
            crane_view.restricted(crane.view(now), number, restrictions)
            for number, crane in enumerate(self._cranes)
        ]
        samples, least_gap = [], math.inf
        for message in joints:
            for number, view in enumerate(views):
                if sample := self._sample(number, message, view):
                    samples.append((number, sample))
                    self._gantries[number] = sample.gantry
            least_gap = min(least_gap, self._gantries[1] - self._gantries[0])
        rail = Rail(
            views=views,
            statuses=[crane.status for crane in self._cranes],
            restrictions=restrictions,
            proximity=self._lookout.assess(now),
            heard_at=self._joints.read_at,
        )
        tell(self._board.see, rail, samples, least_gap)
        if self._board.watched:
            self._look_ahead()

    def _look_ahead(self) -> None:
        """Plans and inventories can be large, so they are decoded only for a page that is open."""
        tell = self._loop.call_soon_threadsafe
        for message in self._inventories.read():
            tell(self._board.stock, inventory_from(None, message))
        if time.monotonic() - self._plans.read_at > _PLAN_PAUSE:
            for message in self._plans.read():
                self._plan = from_message(Plan, message), to_seconds(message.header.stamp)
                self._plan_shown_at = -math.inf
        if self._plan and self._stamp - self._plan_shown_at > AHEAD:
            self._plan_shown_at = self._stamp
            tell(self._board.show_plan, *self._plan)

    def _sample(self, number: int, message: Any, view: CraneView) -> Sample | None:
        crane, heard = self.site.cranes[number], self._cranes[number]
        x, y, *hoist = by_joint(crane.joints, message.name, message.position)
        speed = by_joint(crane.joints, message.name, message.velocity)[0]
        if not math.isfinite(x + y):
            return None
        brakes = self.site.separation.braking and TOWARD[number] * speed > 0
        braking = stopping_offset(speed, crane.gantry.acceleration) if brakes else 0.0
        state = heard.status or heard.drive
        marks = {
            "loaded": view.loaded,
            "stop": bool(state and state.handling),
            "wait": view.giving_way == "wait",
            "retreat": view.giving_way == "retreat",
            "withdrawal": view.sign is crane_view.WITHDRAWN,
            "alarm": view.sign in (crane_view.FAULT, crane_view.STALLED),
        }
        return Sample(
            time=to_seconds(message.header.stamp),
            gantry=round(x, 3),
            stopping_point=round(x + braking, 3),
            trolley=round(y, 3),
            hoist=round(hoist[0], 3) if hoist and math.isfinite(hoist[0]) else None,
            marks=tuple(mark for mark, holds in marks.items() if holds),
            task=heard.command.order.task if heard.command else "",
        )


def main() -> None:
    os.nice(_NICENESS)
    run(WebNode)


if __name__ == "__main__":
    main()
