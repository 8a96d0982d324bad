"""A move's state machine. `advance` is the only code that changes a phase."""

from __future__ import annotations

from dataclasses import replace

from crane_twin.model.moves import Move, Phase

_NEXT = {
    Phase.PLANNED: {Phase.ASSIGNED},
    # A short stop may end before it has been seen to begin.
    Phase.ASSIGNED: {Phase.PICKING, Phase.CARRYING, Phase.FAILED},
    Phase.PICKING: {Phase.CARRYING, Phase.ASSIGNED, Phase.FAILED},
    Phase.CARRYING: {Phase.DROPPING, Phase.DONE, Phase.JAMMED, Phase.LOST},
    Phase.DROPPING: {Phase.DONE, Phase.CARRYING, Phase.JAMMED, Phase.LOST},
    Phase.JAMMED: {Phase.CARRYING, Phase.DONE, Phase.LOST},
    Phase.LOST: {Phase.CARRYING, Phase.DONE},
}


def advance(move: Move, phase: Phase, time: float) -> Move:
    """Return a move in its next phase, with the time at which a stop began or ended.

    Until it is final, a move may also stay as it is, or be cancelled.
    """
    if move.phase.final or phase not in {move.phase, Phase.CANCELLED, *_NEXT[move.phase]}:
        raise AssertionError(f"move {move.number} cannot go from {move.phase} to {phase}")
    move = replace(move, phase=phase)
    match phase:
        case Phase.ASSIGNED:
            return replace(move, pick_start=None)
        case Phase.PICKING:
            return replace(move, pick_start=time)
        case Phase.CARRYING if not move.picked:
            return replace(move, pick_start=move.pick_start or time, pick_end=time)
        case Phase.CARRYING:
            return replace(move, drop_start=None)
        case Phase.DROPPING:
            return replace(move, drop_start=time)
        case Phase.DONE:
            return replace(move, drop_start=move.drop_start or time, drop_end=time)
    return move


def before_its_stop(move: Move, time: float) -> Move:
    """Return a move as it is on the way to its next stop, which has not begun after all."""
    return advance(move, Phase.CARRYING if move.picked else Phase.ASSIGNED, time)
