"""A request that touches a stop must wait until the crane can no longer begin that stop."""

from __future__ import annotations

from collections.abc import Iterable

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution import gate
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.records import load_of
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.requests import Refusal, RefusedError
from crane_twin.model.task import is_open


class PendingError(Exception):
    """A request must be made again once the cranes of some moves have answered."""

    def __init__(self, moves: list[Move]) -> None:
        super().__init__()
        self.moves = moves


def recall(ledger: Ledger, cranes: Cranes, moves: Iterable[Move]) -> None:
    """Recall some moves' stops, and raise `PendingError` until their cranes have confirmed that.

    A move that has no load yet is then given back, and so is no longer among them.
    """
    waiting = []
    for move in moves:
        ledger.recall(move)
        if not cranes.will_not_drop(move, ledger.recalled(move)):
            waiting.append(move)
    if waiting:
        raise PendingError(waiting)


def load_in_use(ledger: Ledger, move: Move) -> RefusedError:
    """Return the refusal of a request about a load that a crane is handling."""
    name, load, task = ledger.site.cranes[move.crane or 0].name, move.load, move.task.id
    return RefusedError(Refusal.LOAD_IN_USE(crane=name, load=quote(load), task=quote(task)))


def moves_upset_by(ledger: Ledger, cranes: Cranes, change: Change) -> list[Move]:
    """Return the moves whose next stop would fail the gate once the inventory is changed.

    Refuse the change if such a stop has begun, or if it puts down a load that is on a hook.
    """
    inventory, changed, upset = change.inventory, {move.number for move in change.moves}, []
    for crane, move in ledger.moves.items():
        if inventory is None or move.number in changed:
            continue
        place = move.place(move.next_stop)
        if not ledger.keeps(place):
            continue
        on_hook = move.picked and load_of(move, place).id in inventory.loads
        if on_hook or (not is_open(place) and gate.objection_to(ledger.site, inventory, move)):
            if on_hook or move.stop_began is not None:
                raise load_in_use(ledger, move)
            if crane in cranes.commanded:  # A confined crane begins no stop.
                upset.append(move)
    return upset
