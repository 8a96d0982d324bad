"""Which loads stand where: as an inventory says, or else as far as the tasks tell."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from crane_twin.model.site import Place

Cell = tuple[float, float, int]  # x, y and tier

MOST_STANDING = 2000  # Without an inventory, the loads that have stood longest are then forgotten.
_DEEPEST_STACK = 12


class Loads:
    """Follows moves from `expect` through `pick` to `drop`. A repeated call changes nothing."""

    def __init__(self, gates: Iterable[Place] = ()) -> None:
        self._gates = {(place.x, place.y) for place in gates}
        self._origins: dict[str, Cell] = {}  # of the moves not yet picked
        self._destinations: dict[str, Cell] = {}  # of those not yet dropped, oldest first
        self._standing: dict[Cell, str] = {}  # each load's id, or "" if it is not known
        self._wanted: dict[str, str] = {}  # the id of each task's load, wherever that is
        self._expected: dict[Cell, str] = {}  # the load that a move last meant to pick there
        self.has_inventory = False
        self._cells: tuple[list[Cell], list[Cell]] | None = None
        self.types: dict[str, str] = {}  # of the loads that have one, by id

    def take_stock(self, standing: Mapping[Cell, str]) -> None:
        """Replace what stands in the yard. From now on, nothing else is inferred to be there."""
        self._standing, self.has_inventory, self._cells = dict(standing), True, None

    def expect(self, move: str, origin: Place, destination: Place, load: str = "") -> None:
        self._origins[move] = origin.x, origin.y, origin.tier
        self._expected[self._origins[move]] = load
        self._destinations[move] = destination.x, destination.y, destination.tier
        self._cells = None

    def want(self, task: str, load: str) -> None:
        self._wanted[task] = load
        self._cells = None

    def pick(self, move: str) -> None:
        self._wanted.pop(move, None)
        if cell := self._origins.pop(move, None):
            self._set_down(cell, "")  # What it stood on stays.
            del self._standing[cell]

    def drop(self, move: str, load: str = "") -> None:
        self.pick(move)
        if cell := self._destinations.pop(move, None):
            self._set_down(cell, load)

    def forget(self, move: str) -> None:
        """Give up a move that will not be made."""
        for known in self._origins, self._destinations, self._wanted:
            known.pop(move, None)
        self._cells = None

    def cells(self) -> tuple[list[Cell], list[Cell]]:
        """Return the loads that wait for a pick, and the others: the same lists until a change."""
        if self._cells is None:
            wanted = set(self._wanted.values())
            waiting = dict.fromkeys(cell for cell, load in self._standing.items() if load in wanted)
            to_be_filled: set[Cell] = set()
            for move, destination in self._destinations.items():
                origin = self._origins.get(move)
                if origin and self._waits(move, origin, to_be_filled):
                    waiting[origin] = None
                to_be_filled.add(destination)
            below = (cell for top in waiting for cell in self._stack(top))
            others = dict.fromkeys([*self._standing, *below])
            self._cells = list(waiting), [cell for cell in others if cell not in waiting]
        return self._cells

    def id_at(self, cell: Cell) -> str:
        return self._standing.get(cell, "")

    def type_at(self, cell: Cell) -> str:
        return self.types.get(self._standing.get(cell) or self._expected.get(cell, ""), "")

    def ids(self) -> dict[Cell, list[str]]:
        """Return the known ids of each stack from the top down, by the cell of its top load."""
        stacks: dict[tuple[float, float], list[Cell]] = {}
        for cell in sorted(self._standing, reverse=True):
            stacks.setdefault(cell[:2], []).append(cell)
        named = {cells[0]: [self._standing[cell] for cell in cells] for cells in stacks.values()}
        return {top: [name for name in ids if name] for top, ids in named.items() if any(ids)}

    def _waits(self, move: str, origin: Cell, to_be_filled: set[Cell]) -> bool:
        """Tell whether a move's load is at its origin. An inventory need not list one at a gate."""
        if self.has_inventory and origin[:2] not in self._gates:
            return origin in self._standing and move not in self._wanted
        return origin not in to_be_filled

    def _set_down(self, top: Cell, load: str) -> None:
        for cell in self._stack(top):
            self._standing[cell] = self._standing.pop(cell, "")
        self._standing[top] = load
        while len(self._standing) > MOST_STANDING and not self.has_inventory:
            del self._standing[next(iter(self._standing))]
        self._cells = None

    def _stack(self, top: Cell) -> list[Cell]:
        """Return a load and those that it is inferred to stand on."""
        x, y, tier = top
        depth = 1 if self.has_inventory else _DEEPEST_STACK
        return [(x, y, level) for level in range(max(tier - depth, 0) + 1, tier + 1)]
