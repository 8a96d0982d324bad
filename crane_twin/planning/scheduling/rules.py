"""What every rescheduling of a task list must keep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move
from crane_twin.model.precedence import StopKey, workable_order
from crane_twin.model.site import Site
from crane_twin.planning.route import Links

Turns = Mapping[StopKey, StopKey]


def allowed_cranes(site: Site, move: Move) -> list[int]:
    return move.able_cranes(site) if move.crane is None else [move.crane]


def links_of(moves: Sequence[Move], turns: Turns) -> Links:
    """Return the links that `after` and the turns at stacks make."""
    links: dict[StopKey, list[StopKey]] = {}
    for move in moves:
        links[move.id, "pick"] = [(earlier, "drop") for earlier in move.after]
        links[move.id, "drop"] = []
    for stop, (carrier, kind) in turns.items():
        links[stop].append((carrier, kind))
        # While one crane carries a load, the other could use first the slot that it came from and
        # then the one that it goes to. No task list can say that, so it is ruled out.
        if kind == "pick" and (before := turns.get((carrier, "drop"))):
            links[stop[0], "drop"].append((before[0], "pick"))
    return links


def tied_by(moves: Sequence[Move], turns: Turns) -> list[Move]:
    """Return the moves with those whose turns come just before theirs added to `after`."""
    ahead: dict[str, list[str]] = {}
    for (move, _), (earlier, _) in turns.items():
        if earlier != move:
            ahead.setdefault(move, []).append(earlier)
    return [replace(t, after=(*t.after, *ahead[t.id])) if t.id in ahead else t for t in moves]


def in_turn(moves: Sequence[Move], turns: Turns) -> list[Move]:
    """Return the moves as near to list order as `after` and their turns at stacks allow.

    Each crane's moves stay in list order too, if that can be done.
    """
    tied = tied_by(moves, turns)
    try:
        ordered = workable_order(tied)
    except InputError:
        workable_order(moves, keep_lists=False)
        try:
            ordered = workable_order(tied, keep_lists=False)
        except InputError as error:
            raise InputError(f"{error}, since tasks use a slot in list order") from None
    by_id = {move.id: move for move in moves}
    return [by_id[move.id] for move in ordered]
