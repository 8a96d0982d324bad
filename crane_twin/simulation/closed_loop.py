"""The whole live system in one process, on simulated time, with no ROS in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random

from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.dispatch.ledger.journal import Journal
from crane_twin.control.dispatch.planner.rules import Dispatch
from crane_twin.control.messages import (
    AvoidanceCommand,
    CraneStatus,
    DriveAction,
    DriveCommand,
    DriveState,
    Orders,
)
from crane_twin.control.safety.controller import Controller
from crane_twin.control.safety.hold import Hold
from crane_twin.control.safety.store import RestrictionStore
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.control.settings import Settings, live_site
from crane_twin.model.inventory import Inventory
from crane_twin.model.motion import Knot, move
from crane_twin.model.site import Crane, Site
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.lossy_link import LinkFaults, LossyLink
from crane_twin.simulation.rail import SimulatedRail, time_of_period

CRANES = "crane_0", "crane_1"  # The names of the cranes' clocks.


class TrajectoryLink:
    """A move travels as a trajectory, of which a crane takes the end and the highest speed.

    For a short move that is below the axis's limit, which matters to a drive that lags.
    """

    def __init__(self, limits: Crane) -> None:
        self._rates = [axis.acceleration for axis in limits.axes.values()]
        self._heading: object = None
        self._peaks: tuple[float, ...] = ()

    def carry(self, command: DriveCommand, state: DriveState) -> DriveCommand:
        """Return a command as the crane gets it. `state` is the one that it answers."""
        heading = None if command.action is DriveAction.BRAKE else (command.targets, command.speeds)
        if heading and heading != self._heading:
            axes = zip(state.positions, state.velocities, *heading, self._rates, strict=False)
            self._peaks = tuple(
                max(abs(knot.velocity) for knot in move(Knot(0.0, x, v), target, speed, rate))
                for x, v, target, speed, rate in axes
            )
        self._heading = heading
        return command._replace(speeds=self._peaks) if heading else command


class ClosedLoop:
    """The classes that the nodes run, joined by a `LossyLink`, a control period at a time.

    Nodes are named `predictor`, `supervisor_0`, `controller_0` and `controller_1`. `restart` also
    starts spare ones: `predictor_1`, `supervisor_1`, and `controller_2` and `controller_3` for the
    first and second crane. A node in `frozen` neither hears nor speaks. `now` is the true time.
    Supervisors share one hold file, unless they have `own_holds`, as on computers of their own.
    """

    supervisor_class = Supervisor
    controller_class = Controller
    dispatcher_class = Dispatcher

    def __init__(
        self,
        site: Site,
        settings: Settings = Settings(),  # noqa: B008 (frozen)
        *,
        policy: str = "optimal",
        dispatch: Dispatch | str = "in_order",
        inventory: Inventory | None = None,
        link_faults: LinkFaults = LinkFaults(),  # noqa: B008
        disturbances: Disturbances = Disturbances(),  # noqa: B008
        journal: Journal | None = None,
        supervisors: int = 1,
        own_holds: bool = False,
        seed: int = 0,
    ) -> None:
        self.site, self.settings, self._policy = live_site(site, settings), settings, policy
        self._dispatch, self._inventory, self._rng = dispatch, inventory, Random(seed)
        self.link = LossyLink(link_faults, self._rng)
        self.rail = SimulatedRail(self.site, settings, disturbances)
        self.journal, self.hold = journal or Journal(lasting=True), Hold()
        # What is on disk.
        self.journals = defaultdict(lambda: Journal(lasting=True), {0: self.journal})
        self.holds = defaultdict(Hold if own_holds else lambda: self.hold, {0: self.hold})
        self.stores: dict[str, RestrictionStore] = defaultdict(RestrictionStore)
        self.frozen: set[str] = set()
        self.switched_off: set[int] = set()
        self.now = 0.0
        # What was sent last, by crane, for an onlooker.
        self.states: Sequence[DriveState] = ()
        self.statuses: dict[int, CraneStatus] = {}
        self.commands: dict[int, AvoidanceCommand] = {}
        self._periods = 0
        self._common_error = 0.0  # Of all clocks, and so of a spare node's that starts later.
        self._clock_errors: dict[str, float] = defaultdict(lambda: self._common_error)
        self._power_returns: float | None = None
        self.dispatchers: dict[int, Dispatcher] = {}
        self.controllers: dict[int, Controller] = {}
        self.supervisors: dict[int, Supervisor] = {}
        self._trajectory_links: dict[int, TrajectoryLink] = {}
        self.nodes: list[str] = []
        # The name and number of each node of a kind, so that no name is built in a period.
        self._predictors: dict[str, int] = {}
        self._supervisors: dict[str, int] = {}
        self._controllers: tuple[dict[str, int], dict[str, int]] = {}, {}
        for node in "predictor", "controller_0", "controller_1":
            self.restart(node)
        for number in range(supervisors):
            self.restart(f"supervisor_{number}")

    @property
    def dispatcher(self) -> Dispatcher:
        """Return the first predictor's dispatcher."""
        return self.dispatchers[0]

    @property
    def powered(self) -> bool:
        return self._power_returns is None

    def clock(self, node: str) -> float:
        """Return the time as a node, `crane_0` or `crane_1` has it."""
        return self.now + self._clock_errors[node]

    def step_clock(self, seconds: float, nodes: Iterable[str] | None = None) -> None:
        """Set some clocks forward, or back. Without `nodes` it is all, as on one computer."""
        for node in {*self.nodes, *CRANES, *self._clock_errors} if nodes is None else nodes:
            self._clock_errors[node] += seconds
            if node in self._predictors and self.powered:
                self.dispatchers[self._predictors[node]].clock_stepped(self.clock(node), seconds)
            for controllers in self._controllers:
                if node in controllers:
                    self.controllers[controllers[node]].clock_stepped()
        if nodes is None:
            self._common_error += seconds

    def restart(self, node: str) -> None:
        """Start a node, or replace it with a new one, which knows only what is on disk."""
        kind, _, digits = node.partition("_")
        site, settings, rng, number = self.site, self.settings, self._rng, int(digits or 0)
        guarding = self._safety_settings()
        if node not in self.nodes:
            self.nodes.append(node)
        if kind == "predictor":
            self._predictors[node] = number
            self.dispatchers[number] = self.dispatcher_class(
                site,
                settings,
                self._policy,
                self.journals[number],
                dispatch=self._dispatch,
                inventory=self._inventory,
            )
        elif kind == "supervisor":
            self._supervisors[node] = number
            hold, store = self.holds[number], self.stores[node]
            self.supervisors[number] = self.supervisor_class(site, guarding, hold, rng, store)
        else:
            crane, store = number % 2, self.stores[node]
            self._controllers[crane][node] = number
            self.controllers[number] = self.controller_class(site, crane, guarding, rng, store)
            self._trajectory_links[number] = TrajectoryLink(site.cranes[crane])

    def end(self, node: str) -> None:
        """End a node for good."""
        self.nodes.remove(node)
        for running in self._predictors, self._supervisors, *self._controllers:
            running.pop(node, None)

    def power_cut(self, seconds: float = 0.0) -> None:
        """Switch off both cranes and every node. All start afresh when the power returns."""
        self._power_returns = self.now + seconds
        for crane in self.rail.cranes:
            crane.restart()

    def power_on(self) -> None:
        self._power_returns = None
        for crane in self.rail.cranes:
            crane.restart()
        for node in self.nodes:
            self.restart(node)

    def switch_off(self, crane: int) -> None:
        """Switch off one crane. It brakes, and neither reports nor obeys until `switch_on`."""
        self.switched_off.add(crane)
        self.rail.cranes[crane].restart()

    def switch_on(self, crane: int) -> None:
        self.switched_off.discard(crane)
        self.rail.cranes[crane].restart()

    def step(self) -> None:
        """Run one control period, in the order in which the graph's messages flow."""
        if self._power_returns is not None and self.now >= self._power_returns:
            self.power_on()
        if self._power_returns is None:
            self._run_safety()
            for node, number in self._predictors.items():
                if node not in self.frozen:
                    self._send_orders(self._run_predictor(number, self.clock(node)))
        self.skip(1)

    def skip(self, periods: int) -> None:
        """Let time pass for the cranes, while no node runs."""
        self._periods += periods
        self.now = time_of_period(self._periods, self.settings.period)
        self.rail.advance(self.now)

    def _safety_settings(self) -> Settings:
        """Return the settings of the supervisors and the controllers."""
        return self.settings

    def _run_safety(self) -> None:
        self.link.deliver(self.now)
        self.states = self.rail.sense()
        for crane, state in enumerate(self.states):
            self._run_controllers(crane, state)
        self._run_supervisors()

    def _run_controllers(self, crane: int, state: DriveState) -> None:
        now, send = self.now, self.link.send
        if error := self._clock_errors[CRANES[crane]]:
            state = state._replace(stamp=state.stamp + error)
        for node, number in self._controllers[crane].items():
            if node in self.frozen:
                continue
            if crane not in self.switched_off:
                send(now, self._observe, node, number, state)
            controller, clock = self.controllers[number], self.clock(node)
            if controller.standing_by:
                continue
            status = self.statuses[crane] = controller.status(clock)
            for listener, index in self._predictors.items():
                send(now, self._inform, listener, index, crane, status)
            for listener, index in self._supervisors.items():
                send(now, self._supervise, listener, index, crane, status)
            if controller.braking_alone(clock):
                self._drive(number, clock)

    def _run_supervisors(self) -> None:
        for node, number in self._supervisors.items():
            if node not in self.frozen:
                for crane, command in self.supervisors[number].step(self.clock(node)).items():
                    self.commands[crane] = command
                    for listener, index in self._controllers[crane].items():
                        self.link.send(self.now, self._instruct, listener, index, command)

    def _run_predictor(self, number: int, clock: float) -> Orders:
        dispatcher = self.dispatchers[number]
        dispatcher.step(clock)
        if work := dispatcher.replan(clock):
            dispatcher.adopt(clock, work())
        return dispatcher.orders(clock)

    def _send_orders(self, orders: Orders) -> None:
        for listener, index in self._supervisors.items():
            self.link.send(self.now, self._order, listener, index, orders)

    def _drive(self, number: int, clock: float) -> None:
        controller = self.controllers[number]
        if (command := controller.drive(clock)) and controller.state:
            command = self._trajectory_links[number].carry(command, controller.state)
            self.link.send(self.now, self._command, number % 2, command)

    # Each of these is a message's arrival.

    def _observe(self, node: str, number: int, state: DriveState) -> None:
        if node not in self.frozen:
            self.controllers[number].observe(self.clock(node), state)

    def _inform(self, node: str, number: int, crane: int, status: CraneStatus) -> None:
        if node not in self.frozen:
            self.dispatchers[number].observe(self.clock(node), crane, status)

    def _supervise(self, node: str, number: int, crane: int, status: CraneStatus) -> None:
        if node not in self.frozen:
            self.supervisors[number].observe(self.clock(node), crane, status)

    def _order(self, node: str, number: int, orders: Orders) -> None:
        if node not in self.frozen:
            self.supervisors[number].receive(self.clock(node), orders)

    def _instruct(self, node: str, number: int, command: AvoidanceCommand) -> None:
        clock = self.clock(node)
        if node not in self.frozen and self.controllers[number].instruct(clock, command):
            self._drive(number, clock)

    def _command(self, crane: int, command: DriveCommand) -> None:
        if error := self._clock_errors[CRANES[crane]]:
            command = command._replace(stamp=command.stamp - error)
        if crane not in self.switched_off:
            self.rail.cranes[crane].accept(command)
