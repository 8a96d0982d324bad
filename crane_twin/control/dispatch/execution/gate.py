"""The gate. No pick or drop is ordered unless the inventory, as it is now, allows it."""

from __future__ import annotations

import math

from crane_twin.control.dispatch.ledger.ledger import Ledger
from crane_twin.control.dispatch.ledger.records import load_of
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.motion import TINY
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.orders import Objection
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.site import Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import WHEREVER, is_open


class Gate:
    """It is asked in every period, so it remembers each crane's answer until something changes."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._stacks = ledger, Stacks(ledger.site)
        self._answers: dict[int | None, tuple[int, Move, Reason | None]] = {}

    def objection(self, move: Move) -> Reason | None:
        """Return why a move's next stop must not be made now."""
        revision, known = self._ledger.journal.revision, self._answers.get(move.crane)
        if known is None or known[0] != revision or known[1] is not move:
            known = self._answers[move.crane] = revision, move, self._judge(move)
        return known[2]

    def clears_at(self, move: Move) -> float:
        """Return when the lane of a move's next stop will next have a load taken away."""
        lane = self._stacks.lane(move.place(move.next_stop))
        loads = (load for load in self._ledger.loads if self._stacks.lane(load.place) is lane)
        return Inventory({load.id: load for load in loads}).clears_at if lane else math.inf

    def _judge(self, move: Move) -> Reason | None:
        ledger, place = self._ledger, move.place(move.next_stop)
        if is_open(place):
            return Objection.NO_PLACE()
        if ledger.keeps(place):
            return objection_to(ledger.site, ledger.loads, move)
        # Without an inventory, all that is known is where a finished task has left its load.
        if move.picked and self._stacks.key(place) in map(self._stacks.key, ledger.occupied()):
            return Blockage.HANDOVER_FULL(place=quote(place.label))
        return None


def objection_to(site: Site, inventory: Inventory, move: Move) -> Reason | None:
    """Hold a move's next stop against an inventory: its load, its stack and its height."""
    stacks, place = Stacks(site), move.place(move.next_stop)
    load, key = load_of(move, place), stacks.key(place)
    names = {"load": quote(load.id), "place": quote(place.label)}
    if not move.picked and load.id not in inventory.loads and move.task.origin == WHEREVER:
        return Objection.NOT_THERE(**names)  # Only a task that names a gate brings a load in.
    # A load that comes in by a lane unlisted cannot be there while others fill it.
    if move.picked or (stacks.lane(place) and load.id not in inventory.loads):
        try:
            inventory = inventory.after_drop(site, load)
        except InputError as error:
            return Objection.NO_ROOM(cause=str(error))
    actual = inventory.loads.get(load.id)
    if key is None:  # Loads come and go through a gate unlisted.
        return Objection.NOT_THERE(**names) if actual and not stacks.is_gate(actual.place) else None
    if actual is None or stacks.key(actual.place) != key:
        return Objection.NOT_THERE(**names)
    if (top := inventory.stack_at(site, place)[-1]).id != load.id:
        return Objection.COVERED(load=quote(load.id), above=quote(top.id))
    height = site.height(actual.place, actual.load_type)
    if abs(height - move.height(site, move.next_stop)) > TINY or actual.place.tier != place.tier:
        return Objection.OTHER_HEIGHT(**names, actual=quote(actual.place.label), height=height)
    return None
