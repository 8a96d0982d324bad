"""The gate for flights. Each box of an order is clear by the inventory as it is now.

No height comes from the plan: the steps are worked out here, from where the crane may be.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution.orders import Instruction, explained
from crane_twin.control.dispatch.ledger.ledger import Ledger
from crane_twin.control.dispatch.planner.forecast import Forecast
from crane_twin.control.messages import CraneStatus, Order
from crane_twin.control.settings import Settings
from crane_twin.model.airspace import Box, FlightStep
from crane_twin.model.motion import TINY
from crane_twin.model.moves import Phase
from crane_twin.model.reasons.orders import Wait
from crane_twin.model.site import TOWARD, Place
from crane_twin.model.task import is_open
from crane_twin.planning.flight.steps import Goal, Navigator
from crane_twin.planning.flight.terrain import Terrain, Thing


@dataclass
class _Flight:
    """A crane's steps, what they lead to, and what they were last held against."""

    goal: Goal
    navigator: Navigator
    steps: tuple[FlightStep, ...]
    terrain: Terrain
    unrecorded: list[Thing]


class Pilot:
    def __init__(self, settings: Settings, ledger: Ledger, cranes: Cranes) -> None:
        self._settings, self._site = settings, ledger.site
        self._ledger, self._cranes = ledger, cranes
        self._flights: dict[int, _Flight] = {}
        self._navigator = lru_cache(maxsize=4)(lambda *own: Navigator(self._site, *own))
        # Without an inventory, a place that a plan has had counts as holding a load from then on.
        self._places: set[Place] = set()
        self._forecast: Forecast | None = None
        self._inventory = ledger.inventory
        self._terrain = Terrain(self._site, ledger.inventory)

    def steer(self, crane: int, told: Instruction, forecast: Forecast | None) -> Order:
        """Return an order with the steps that lead to it."""
        status, order = self._cranes.statuses.get(crane), told.order
        if order.halt or status is None or forecast is None:
            return order
        self._survey(forecast)
        slack = self._settings.position_tolerance
        navigator = self._navigator(crane, self._cranes.availability[crane].stretch)
        goal = self._goal(crane, told, status, navigator)
        region = navigator.clear_of_walls(status.region, goal.load_type, slack + TINY)
        flight, unrecorded = self._flights.get(crane), self._unrecorded(1 - crane)
        if not (
            flight
            and (flight.goal, flight.navigator) == (goal, navigator)
            and any(step.box.holds(region, slack) for step in flight.steps)
            and self._is_clear(flight, unrecorded)
        ):
            more = [*unrecorded, *self._to_be_stacked(crane, goal, region, forecast)]
            steps = tuple(navigator.steps(self._terrain, region, goal, more) or ())
            flight = self._flights[crane] = _Flight(
                goal, navigator, steps, self._terrain, unrecorded
            )
        if not flight.steps:
            return explained(order._replace(stop=0), Wait.NO_WAY(x=goal.x, y=goal.y))
        order = order._replace(trolley=goal.y, steps=flight.steps)
        return self._with_room_to_turn(crane, order, region) if goal.x == order.gantry else order

    def _goal(
        self, crane: int, told: Instruction, status: CraneStatus, navigator: Navigator
    ) -> Goal:
        order, move, toward = told.order, self._ledger.moves.get(crane), TOWARD[crane]
        load_type = (move.load_type if move else "") if order.loaded else None
        high = self._cranes.goes_high[crane] or not status.flies
        goal = Goal(order.gantry, order.trolley, load_type, high=high)
        if not order.kind:
            return goal._replace(y=navigator.resting_y(goal.x, goal.y, load_type))
        if told.stop_x is None:
            return goal._replace(height=order.height)
        # One that only comes second is on its way, and its limit keeps it short of the stop.
        front = max(toward * status.region.x_low, toward * status.region.x_high)
        clear = front <= toward * order.gantry + self._settings.position_tolerance
        if clear and told.until == math.inf:
            return goal._replace(x=told.stop_x, height=order.height)
        y = navigator.waiting_y(goal.x, goal.y, load_type)
        return goal._replace(y=y, onward=(told.stop_x, order.trolley))

    def _survey(self, forecast: Forecast) -> None:
        """Bring the terrain up to date."""
        inventory, known = self._ledger.inventory, len(self._places)
        if inventory is None and forecast is not self._forecast:
            self._forecast = forecast
            ends = (end for move in forecast.moves for end in (move.origin, move.destination))
            self._places.update(end for end in ends if end.slot is None and end.tier > 1)
        if inventory is not self._inventory or len(self._places) != known:
            self._inventory, self._terrain = inventory, Terrain(self._site, inventory, self._places)

    def _unrecorded(self, crane: int) -> list[Thing]:
        """Return the stack that a crane may have added to, with the inventory yet to hear of it."""
        move = self._ledger.moves.get(crane)
        if move is None or not move.picked or is_open(move.destination):
            return []
        in_sight = crane in self._cranes.trusted and self._cranes.trusted[crane].loaded
        if move.phase is Phase.CARRYING and in_sight:
            return []
        return [self._terrain.stack_with(move, "drop")]

    def _to_be_stacked(
        self, crane: int, goal: Goal, region: Box, forecast: Forecast
    ) -> list[Thing]:
        """Return the stacks that the other crane will have added to, when this one comes by."""
        made, other = self._ledger.stops_made, 1 - crane
        approach = forecast.next_approach(crane, made)
        rises = TOWARD[crane] * (goal.x - region.nearest(goal.x, goal.y)[0]) > 0
        if approach is None or goal.height is None or not rises:
            return []
        earlier = forecast.approaches[other][forecast.done(other, made) : approach.behind]
        return [self._terrain.stack_with(one.move, "drop") for one in earlier if one.kind == "drop"]

    def _is_clear(self, flight: _Flight, unrecorded: list[Thing]) -> bool:
        if flight.terrain is self._terrain and flight.unrecorded == unrecorded:
            return True
        flight.terrain, flight.unrecorded = self._terrain, unrecorded
        return all(
            flight.navigator.floor(self._terrain, step.box, flight.goal, unrecorded)
            <= step.floor + TINY
            for step in flight.steps
        )

    def _with_room_to_turn(self, crane: int, order: Order, region: Box) -> Order:
        """Ask for rail beyond the goal, while the way round an obstacle still leads there."""
        toward, slack, steps = TOWARD[crane], self._settings.position_tolerance, order.steps
        at = max(index for index, step in enumerate(steps) if step.box.holds(region, slack))
        turn = max(toward * step.gantry for step in steps[at:])
        held = max(toward * order.gantry, toward * region.x_low, toward * region.x_high)
        return order._replace(gantry=toward * turn, stop=0) if turn > held + 2 * slack else order
