"""Break tasks down into moves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.precedence import StopKey, in_task_order, stack_turns
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.planning.yard.inference import tier_warnings
from crane_twin.planning.yard.plain_mover import PlainMover
from crane_twin.planning.yard.reach import Reach, Spans
from crane_twin.planning.yard.sequence import BlockedError, MoveSequence
from crane_twin.planning.yard.stock_mover import StockMover

Mover = PlainMover | StockMover


@dataclass(frozen=True)
class Breakdown:
    """Moves in an order in which they could be done one at a time, those under way first."""

    moves: tuple[Move, ...]
    choices: Mapping[str, tuple[int, ...]]  # The cranes that may do each move.
    turns: Mapping[StopKey, StopKey]  # The stop that must end before each of these starts.
    blocked: Mapping[str, Reason]  # Why each of these tasks cannot be done now.
    stale: tuple[Move, ...]  # Not picked, and no longer right. Their tasks are planned afresh.
    inventory_after: Inventory | None
    warnings: tuple[str, ...] = ()

    def follows(self, move: Move) -> set[str]:
        """Return the ids of the unfinished moves that one must wait for directly."""
        turns = (self.turns.get((move.id, kind)) for kind in STOP_KINDS)
        earlier = {*move.after, *(turn[0] for turn in turns if turn)}
        return {name for name in earlier if name in self.choices and name != move.id}


def break_down(
    site: Site,
    tasks: Sequence[Task],
    inventory: Inventory | None = None,
    *,
    under_way: Sequence[Move] = (),
    between_legs: Iterable[str] = (),
    spans: Spans | None = None,
    held: Mapping[str, Reason] | None = None,
    occupied: Iterable[Place] = (),
    now: float | None = None,
) -> Breakdown:
    """Return the moves that do some tasks, and the reason for each task that has to wait.

    A task that is `between_legs` has its load's place as its origin. `held`
    gives the tasks to hold back, each with its reason. Without an inventory, `occupied` names
    the handover places that hold a load which no task knows of.

    A running block gives `now`, on the tasks' clock. Tasks that are not ready by then go after
    those that are, and no move begins until both its stacks are ready for it. `under_way` is in
    the order of setting off, and a crane may set off for a move only when every move that it
    `follows` is under way.
    """
    by_id = {task.id: task for task in tasks}
    sequence = MoveSequence(Stacks(site), Reach(site, spans), by_id, between_legs)
    mover: Mover
    if inventory is None:
        lifted = {move.task.id for move in under_way if move.picked}
        mover = PlainMover(sequence, [task for task in tasks if task.id not in lifted], occupied)
    else:
        mover = StockMover(sequence, inventory)

    stale = [move for move in under_way if not _resume(sequence, mover, by_id, move)]
    left = in_task_order(site, list(by_id.values()), keep_lists=now is None)
    # A load between its legs holds a place that others need.
    left.sort(key=lambda task: task.id not in sequence.between_legs)
    left, reasons = mover.line_up(left, now)
    reasons.update(held or {})
    for task in left:
        try:
            if task.id in reasons:
                raise BlockedError(reasons[task.id])
            mover.do(task)
        except BlockedError as error:
            mover.block(task, error.reason)

    moves, turns = sequence.moves, stack_turns(site, sequence.moves)
    if now is not None:
        moves = [_waiting_empty(move, turns) for move in moves]
    return Breakdown(
        moves=tuple(moves),
        choices=sequence.choices,
        turns=turns,
        blocked=sequence.blocked,
        stale=tuple(stale),
        inventory_after=mover.inventory(),
        warnings=tuple(tier_warnings(tasks, moves)),
    )


def _resume(sequence: MoveSequence, mover: Mover, left: dict[str, Task], going: Move) -> bool:
    """Add a move that is under way, unless it is stale, and leave in `left` what remains to do."""
    task = left.get(going.task.id)
    move = mover.resume(replace(going, task=task or going.task, after=task.after if task else ()))
    if move is None:
        return False
    sequence.choices[move.id] = (move.crane or 0,)
    if move.ends_task:
        left.pop(move.task.id, None)
    elif task and move.kind == "first_leg":
        sequence.between_legs.add(task.id)
        left[task.id] = replace(
            task, origin=move.destination, load=move.load, weight=move.weight, after=(move.id,)
        )
    return True


def _waiting_empty(move: Move, turns: dict[StopKey, StopKey]) -> Move:
    """Make a move's pick wait for the turn of its drop, so that no crane waits with a load.

    The move ahead may then fail or be cancelled, and no load is on its way to the wrong tier.
    """
    ahead = turns.get((move.id, "drop"))
    if ahead is None or ahead[0] == move.id or ahead[0] in move.after:
        return move
    if turns.setdefault((move.id, "pick"), ahead) == ahead:
        return move
    return replace(move, after=(*move.after, ahead[0]))
