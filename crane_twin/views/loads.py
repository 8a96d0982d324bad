"""Which loads stand where, as far as the tasks tell. The twin keeps no inventory."""

from __future__ import annotations

from crane_twin.model.site import Place

Cell = tuple[float, float, int]  # x, y and tier

MOST_STANDING = 2000  # Past this, the loads that have stood longest are forgotten.
_DEEPEST_STACK = 12


class Loads:
    """Follows tasks from `expect` through `pick` to `drop`. A repeated call changes nothing."""

    def __init__(self) -> None:
        self._origins: dict[str, Cell] = {}  # of the tasks not yet picked
        self._destinations: dict[str, Cell] = {}  # of those not yet dropped, oldest first
        self._standing: dict[Cell, None] = {}  # an ordered set
        self._cells: tuple[list[Cell], list[Cell]] | None = None

    def expect(self, task: str, origin: Place, destination: Place) -> None:
        self._origins[task] = origin.x, origin.y, origin.tier
        self._destinations[task] = destination.x, destination.y, destination.tier
        self._cells = None

    def pick(self, task: str) -> None:
        if cell := self._origins.pop(task, None):
            self._set_down(cell)  # What it stood on stays.
            del self._standing[cell]

    def drop(self, task: str) -> None:
        self.pick(task)
        if cell := self._destinations.pop(task, None):
            self._set_down(cell)

    def forget(self, task: str) -> None:
        """Give up a task that will not be done."""
        self._origins.pop(task, None)
        self._destinations.pop(task, None)
        self._cells = None

    def cells(self) -> tuple[list[Cell], list[Cell]]:
        """Return the loads that wait for a pick, and the others that stand in the yard."""
        if self._cells is None:
            waiting: dict[Cell, None] = {}
            to_be_filled: set[Cell] = set()
            for task, destination in self._destinations.items():
                origin = self._origins.get(task)
                if origin and origin not in to_be_filled:
                    waiting[origin] = None
                to_be_filled.add(destination)
            below = (cell for top in waiting for cell in _stack(top))
            others = dict.fromkeys([*self._standing, *below])
            self._cells = list(waiting), [cell for cell in others if cell not in waiting]
        return self._cells

    def _set_down(self, top: Cell) -> None:
        for cell in _stack(top):
            self._standing.pop(cell, None)
            self._standing[cell] = None
        while len(self._standing) > MOST_STANDING:
            del self._standing[next(iter(self._standing))]
        self._cells = None


def _stack(top: Cell) -> list[Cell]:
    """Return a load and those that it must be standing on."""
    x, y, tier = top
    return [(x, y, level) for level in range(max(tier - _DEEPEST_STACK, 0) + 1, tier + 1)]
