"""The whole live system in one process, on simulated time, with no ROS in it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.dispatch.journal import Journal
from crane_twin.control.messages import AvoidanceCommand, CraneStatus, DriveState, Orders
from crane_twin.control.safety.controller import Controller
from crane_twin.control.safety.hold import Hold
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.control.settings import Settings, live_site
from crane_twin.model.site import Site
from crane_twin.simulation.lossy_link import LinkFaults, LossyLink
from crane_twin.simulation.rail import Disturbances, SimulatedRail


class ClosedLoop:
    """The classes that the nodes run, joined by a `LossyLink`, a control period at a time.

    A node in `frozen` neither hears nor speaks. Nodes are named `predictor`, `supervisor_0`,
    `supervisor_1` and so on, `controller_0` and `controller_1`.
    """

    supervisor_class = Supervisor

    def __init__(
        self,
        site: Site,
        settings: Settings = Settings(),  # noqa: B008 (frozen)
        *,
        policy: str = "optimal",
        link_faults: LinkFaults = LinkFaults(),  # noqa: B008
        disturbances: Disturbances = Disturbances(),  # noqa: B008
        journal: Journal | None = None,
        supervisors: int = 1,
        seed: int = 0,
    ) -> None:
        self.site, self.settings, self._policy = live_site(site, settings), settings, policy
        self._rng = Random(seed)
        self.link = LossyLink(link_faults, self._rng)
        self.rail = SimulatedRail(self.site, settings, disturbances)
        self.journal, self.hold = journal or Journal(), Hold()
        self.frozen: set[str] = set()
        self.now = 0.0
        self._periods = 0
        self.controllers: dict[int, Controller] = {}
        self.supervisors: dict[int, Supervisor] = {}
        self.nodes = ["predictor", "controller_0", "controller_1"]
        self.nodes += [f"supervisor_{number}" for number in range(supervisors)]
        for node in self.nodes:
            self.restart(node)

    def restart(self, node: str) -> None:
        """Replace a node with a new one, which knows only what is on disk."""
        kind, _, number = node.partition("_")
        site, settings, rng = self.site, self.settings, self._rng
        if kind == "predictor":
            self.dispatcher = Dispatcher(site, settings, self._policy, self.journal)
        elif kind == "supervisor":
            self.supervisors[int(number)] = self.supervisor_class(site, settings, self.hold, rng)
        else:
            self.controllers[int(number)] = Controller(site, int(number), settings, rng)

    def step(self) -> None:
        """Run one control period, in the order in which the graph's messages flow."""
        now = self.now
        for crane, state in enumerate(self.rail.sense()):
            self._send(f"controller_{crane}", self._observe, crane, state)
        self.link.deliver(now)
        for crane, controller in self.controllers.items():
            if f"controller_{crane}" not in self.frozen:
                self._report(crane, controller.status(now))
                if controller.braking_alone(now):
                    self._drive(crane)
        self.link.deliver(now)
        for number, supervisor in self.supervisors.items():
            if f"supervisor_{number}" not in self.frozen:
                for crane, command in supervisor.step(now).items():
                    self._send(f"controller_{crane}", self._instruct, crane, command)
        if "predictor" not in self.frozen:
            self._dispatch()
        self.link.deliver(now)
        self._periods += 1
        self.now = self._periods * self.settings.period
        self.rail.advance(self.now)

    def _send(self, node: str, receive: Callable[..., object], *message: Any) -> None:
        self.link.send(self.now, lambda: node in self.frozen or receive(*message))

    def _observe(self, crane: int, state: DriveState) -> None:
        self.controllers[crane].observe(self.now, state)

    def _report(self, crane: int, status: CraneStatus) -> None:
        self._send("predictor", lambda: self.dispatcher.observe(self.now, crane, status))
        for number in self.supervisors:
            self._send(f"supervisor_{number}", self._supervise, number, crane, status)

    def _supervise(self, number: int, crane: int, status: CraneStatus) -> None:
        self.supervisors[number].observe(self.now, crane, status)

    def _instruct(self, crane: int, command: AvoidanceCommand) -> None:
        if self.controllers[crane].instruct(self.now, command):
            self._drive(crane)

    def _drive(self, crane: int) -> None:
        if command := self.controllers[crane].drive(self.now):
            self.link.send(self.now, partial(self.rail.cranes[crane].accept, command))

    def _dispatch(self) -> None:
        dispatcher, now = self.dispatcher, self.now
        dispatcher.step(now)
        if work := dispatcher.replan(now):
            dispatcher.adopt(now, work())
        orders = dispatcher.orders(now)
        for number in self.supervisors:
            self._send(f"supervisor_{number}", self._order, number, orders)

    def _order(self, number: int, orders: Orders) -> None:
        self.supervisors[number].receive(self.now, orders)
