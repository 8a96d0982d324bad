"""Break tasks down into moves."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from crane_twin.model.inventory import Inventory
from crane_twin.model.load import Load
from crane_twin.model.moves import Move, Phase
from crane_twin.model.names import quote
from crane_twin.model.precedence import StopKey, in_task_order, stack_turns
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import (
    ABOUT_LANES,
    ABOUT_ROOM,
    BEHIND_OTHERS,
    Blockage,
    Stacking,
)
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.planning.yard.inference import tier_warnings
from crane_twin.planning.yard.lanes import Lanes
from crane_twin.planning.yard.plain_mover import PlainMover
from crane_twin.planning.yard.reach import Reach, Spans
from crane_twin.planning.yard.sequence import BlockedError, MoveSequence
from crane_twin.planning.yard.stock_mover import StockMover

Mover = PlainMover | StockMover

_NEEDS_OTHERS = BEHIND_OTHERS | ABOUT_ROOM | frozenset(Stacking)
# Room is kept for so many tasks at a time, as each costs several breakdowns.
_MOST_RESCUES = 3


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
    between_legs: Collection[str] = (),
    spans: Spans | None = None,
    held: Mapping[str, Reason] | None = None,
    occupied: Collection[Place] = (),
    in_lanes: Iterable[Load] = (),
    now: float | None = None,
    ranks: Mapping[str, float] | None = None,
) -> Breakdown:
    """Return the moves that do some tasks, and the reason for each task that has to wait.

    A task that is `between_legs` has its load's place as its origin. `held` gives the tasks to hold
    back, each with its reason. Without an inventory, `occupied` names the handover places that
    hold a load which no task knows of, and `in_lanes` has the loads that stand in lanes.

    A running block gives `now`, on the tasks' clock. Tasks then go in the order of the times at
    which they are ready, or of their `ranks`, and no move begins until both its stacks are ready
    for it. `under_way` is in the order of setting off, and a crane may set off for a move only when
    every move that it `follows` is under way. A move that is committed is never stale: it is given
    a new destination if it needs one. If there is none, its task is blocked and its crane gets no
    other move.
    """
    stacks, standing = Stacks(site), in_lanes if inventory is None else inventory

    def holding(more: Mapping[str, Reason]) -> Breakdown:
        reach, lanes, ids = Reach(site, spans), Lanes(stacks, standing), (task.id for task in tasks)
        sequence = MoveSequence(stacks, reach, lanes, ids, between_legs, now or 0.0, ranks)
        mover: Mover
        if inventory is None:
            lifted = {move.task.id for move in under_way if move.picked}
            mover = PlainMover(sequence, [t for t in tasks if t.id not in lifted], occupied)
        else:
            mover = StockMover(sequence, inventory)
        return _break_down(sequence, mover, tasks, under_way, {**more, **(held or {})}, now)

    work = holding({})
    return work if now is None else _keeping_room(site, tasks, work, holding)


def _break_down(
    sequence: MoveSequence,
    mover: Mover,
    tasks: Sequence[Task],
    under_way: Sequence[Move],
    held: Mapping[str, Reason],
    now: float | None,
) -> Breakdown:
    site, by_id = sequence.stacks.site, {task.id: task for task in tasks}
    stale, stuck = [], {}
    for move in under_way:
        others = [other for other in under_way if other is not move]
        try:
            if not _resume(sequence, mover, by_id, move, others):
                stale.append(move)
        except BlockedError as error:
            sequence.reach.rule_out(move.crane or 0)
            held = {**held, move.task.id: error.reason}
            stuck[move.task.id] = error.reason
    left = in_task_order(site, list(by_id.values()), keep_lists=now is None)
    # A load between its legs holds a place that others need.
    left.sort(key=lambda task: task.id not in sequence.between_legs)
    left, reasons = mover.line_up(left, now, held)
    sequence.lanes.expect(left)
    _work_through(sequence, mover, left, {**reasons, **held}, keep_lists=now is None)
    if now is not None and isinstance(mover, StockMover):
        for task in left:
            if (reason := sequence.blocked.get(task.id)) and reason.code in ABOUT_LANES:
                mover.dig_out(task)

    moves, turns = sequence.moves, stack_turns(site, sequence.moves)
    if now is not None:
        moves = [_waiting_empty(move, turns) for move in moves]
    return Breakdown(
        moves=tuple(moves),
        choices=sequence.choices,
        turns=turns,
        blocked={**sequence.blocked, **stuck},
        stale=tuple(stale),
        inventory_after=mover.inventory(),
        warnings=tuple(tier_warnings(tasks, moves)),
    )


def _work_through(
    sequence: MoveSequence,
    mover: Mover,
    tasks: Sequence[Task],
    held: Mapping[str, Reason],
    keep_lists: bool,
) -> None:
    """Do each task or block it. Try the blocked ones again when a lane that one needs has room."""
    lanes, to_do = sequence.lanes, deque(tasks)
    waiting: list[Task] = []
    while to_do:
        task = to_do.popleft()
        try:
            if task.id in held:
                raise BlockedError(held[task.id])
            mover.do(task)
        except BlockedError as error:
            mover.block(task, error.reason)
            waiting.append(task)
            if keep_lists and lanes.are_waited_for:
                sequence.keep_list(task)
            # A load that cannot come in before other tasks are done is taken not to have come.
            if not (error.reason.code in _NEEDS_OTHERS and lanes.forget(task)):
                continue
        if lanes.has_freed(task.origin):
            mover.unblock()
            to_do.extendleft(reversed(waiting))
            waiting.clear()


def _keeping_room(
    site: Site,
    tasks: Sequence[Task],
    work: Breakdown,
    holding: Callable[[Mapping[str, Reason]], Breakdown],
) -> Breakdown:
    """Hold back the latest tasks that stack a load, if another task would lack room otherwise."""
    stacks, held = Stacks(site), dict[str, Reason]()
    tried: set[str] = set()
    while len(tried) < _MOST_RESCUES:
        untried = [task for task in tasks if task.id in work.blocked and task.id not in tried]
        stacking = _stacking(stacks, work) if untried else {}
        lacking = _left_for(ABOUT_ROOM, site, tasks, work) if stacking else set()
        claims = (
            (task.id, _yielding_to(task, stacks, tasks, stacking))
            for task in untried
            if task.id in lacking
        )
        first, yielding = next((claim for claim in claims if claim[1]), ("", []))
        if not yielding:
            break
        tried.add(first)
        reason = Blockage.ROOM_KEPT(task=quote(first))
        # Holding them all shows whether it helps. Then as few are held as will do.
        enough, too_few, count = len(yielding) + 1, 0, len(yielding)
        kept: dict[str, Reason] = {}
        while too_few < count < enough:
            trying = dict.fromkeys(yielding[-count:], reason)
            trial = holding(held | trying)
            if first in _left_for(ABOUT_ROOM | BEHIND_OTHERS, site, tasks, trial):
                too_few = count
            else:
                enough, work, kept = count, trial, trying
            count = (too_few + enough) // 2
        held |= kept
    return work


def _stacking(stacks: Stacks, work: Breakdown) -> dict[str, Move]:
    """Return, by task, the last moves that are only planned and that put a load on a stack."""
    return {
        move.task.id: move
        for move in work.moves
        if move.ends_task and move.phase is Phase.PLANNED and stacks.is_stack(move.destination)
    }


def _yielding_to(
    task: Task, stacks: Stacks, tasks: Sequence[Task], stacking: Mapping[str, Move]
) -> list[str]:
    """Return the tasks that would leave their room to one, in the order of their arrival.

    All later ones do. A task that takes a load out gives the room back, so earlier ones that bring
    a load in lose nothing by waiting for it, unless it may need them.
    """
    at = tasks.index(task)
    yielding = [other.id for other in tasks[at:] if other.id in stacking]
    if not stacks.leads_out(task.destination):
        return yielding
    followed = {name for other in tasks for name in other.after}
    incoming = [
        other.id
        for other in tasks[:at]
        if other.id in stacking and stacks.leads_out(other.origin)
        if other.id not in followed and other.load != task.load
    ]
    return incoming + yielding


def _left_for(
    causes: frozenset[Blockage], site: Site, tasks: Sequence[Task], work: Breakdown
) -> set[str]:
    """Return the tasks that some causes would block after the others, with all restrictions off."""
    if work.inventory_after is None:
        return set()
    left = [task for task in tasks if task.id in work.blocked]
    no_lanes = Lanes(Stacks(replace(site, places={})), ())
    sequence = MoveSequence(Stacks(site), Reach(site), no_lanes, work.blocked)
    mover = StockMover(sequence, work.inventory_after)
    left, reasons = mover.line_up(in_task_order(site, left, keep_lists=False), None, ())
    _work_through(sequence, mover, left, reasons, keep_lists=False)
    return {name for name, reason in sequence.blocked.items() if reason.code in causes}


def _resume(
    sequence: MoveSequence, mover: Mover, left: dict[str, Task], going: Move, others: Sequence[Move]
) -> bool:
    """Add a move that is under way, unless it is stale, and leave in `left` what remains to do."""
    task = left.get(going.task.id)
    if not sequence.lanes.has_room_for(going):
        if not going.committed:
            return False
        if task and going.ends_task and going.phase is not Phase.DROPPING:
            own, load = replace(task, crane=going.crane), replace(going.dropped, place=going.origin)
            gate = sequence.gate_for(own, load)
            going = replace(going, destination=gate)
    after = task.after if task and going.delivers else ()
    current = replace(going, task=task or going.task, after=after)
    move = mover.resume(current, list(left.values()), others)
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
