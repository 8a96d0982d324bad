"""A quick block with an inventory, whose every stop is acted out on a separate checker."""

from dataclasses import replace

from support.loops import Loop
from support.stocked_yards import block, checker_for, spots, stocked

from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.site import Axis, Hoist

_AXIS, _HOIST = Axis(8.0, 6.0, 4.0), Hoist(4.0, 4.0, 8.0, travel_height=4.0)
_PLAIN = block(overhang=10)
SITE = replace(
    _PLAIN,
    handling_time=2.0,
    tier_height=1.0,
    cranes=tuple(replace(c, gantry=_AXIS, trolley=_AXIS, hoist=_HOIST) for c in _PLAIN.cranes),
)


def fetch(name, load, destination, crane="", **extra):
    return TaskGoal(name, "", destination, str(crane), load=load, **extra)


class WatchedYard(Loop):
    """`stacks` are as for `stocked`. A test that moves a load by hand says so with `shift_load`."""

    def __init__(self, *goals, site=SITE, options=None, **stacks):
        inventory = stocked(site, **stacks)
        self.yard, self._heights = checker_for(site, inventory), [0.0, 0.0]
        super().__init__(*goals, site=site, inventory=inventory, **options or {})

    def step(self):
        super().step()
        for crane, body in enumerate(self.bodies):
            x, y, height = body.positions
            if body.loaded != (crane in self.yard.hooks):
                load = self.dispatcher.ledger.moves[crane].load
                cell = round(x, 3), round(y, 3), round(self._heights[crane])
                (self.yard.pick if body.loaded else self.yard.drop)(crane, load, *cell)
            self._heights[crane] = height

    def shift_load(self, load, x, y):
        known = load in self.yard.standing()
        for stack in self.yard.stacks.values():
            stack[:] = [other for other in stack if other != load]
        self.yard.stacks[x, y].append(load)
        self.yard.expected += not known

    def until_carrying(self, task):
        self.until(lambda: self.status(task).state is TaskState.CARRYING, 300)

    def settle(self):
        """Run until all is over, and return where the loads stand."""
        ledger = self.dispatcher.ledger
        self.until(lambda: not (ledger.tasks or ledger.moves), 600)
        assert spots(ledger.inventory) == self.yard.standing()
        assert self.alarms == []
        return self.yard.standing()
