"""Deliberate bugs. A trial that passed with one of them would prove nothing."""

import math
from dataclasses import replace
from typing import NamedTuple
from unittest.mock import patch

from crane_twin.control.dispatch.execution import gate
from crane_twin.control.dispatch.ledger.ledger import Change
from crane_twin.control.messages import TaskState
from crane_twin.control.safety.controller import Controller
from crane_twin.control.safety.stretches import Stretch
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.model.contents import Contents
from crane_twin.model.inventory import Inventory
from crane_twin.model.site import Site
from crane_twin.model.stacks import Stacks
from crane_twin.planning.flight.terrain import Terrain
from crane_twin.simulation.closed_loop import ClosedLoop


class _NoLimits(ClosedLoop):
    class supervisor_class(Supervisor):
        def room(self, crane):
            return math.inf


class _ReservesOnlyLatestGrant(ClosedLoop):
    """The supervisor forgets the earlier limits that a crane may still act on."""

    class supervisor_class(Supervisor):
        def room(self, crane):
            grants, self._grants = self._grants, [list(sent)[-1:] for sent in self._grants]
            room, self._grants = super().room(crane), grants
            return room


class _IgnoresClosures(ClosedLoop):
    """The supervisor leaves it to the plan, and a predictor that restarts has not heard of them."""

    class supervisor_class(Supervisor):
        def stretch(self, crane):
            return Stretch(*self._site.rail_of(crane))

    def _inform(self, node, number, crane, status):
        open_rail = status.restrictions._replace(closures=())
        super()._inform(node, number, crane, status._replace(restrictions=open_rail))


class _BelievesSensors(ClosedLoop):
    """The controllers do not watch whether the cranes move as commanded."""

    class controller_class(Controller):
        def observe(self, now, state):
            self._watch.motion.interrupt()
            super().observe(now, state)


class _DropsHold(ClosedLoop):
    """A supervisor that restarts lifts the hold."""

    def restart(self, node):
        again = node in self.nodes
        super().restart(node)
        if again and node.startswith("supervisor"):
            self.supervisors[int(node[-1])].resume()


class _LosesTasks(ClosedLoop):
    """A predictor that restarts has lost the last task that is still waiting."""

    def restart(self, node):
        if node == "predictor" and node in self.nodes:
            ledger = self.dispatcher.ledger
            for task_id in [name for name in ledger.tasks if not ledger.moves_of(name)][-1:]:
                self.journal._db.execute("DELETE FROM tasks WHERE id = ?", [task_id])
        super().restart(node)


class _RepeatsTasks(ClosedLoop):
    """A predictor that restarts takes the tasks that were done for open ones."""

    def restart(self, node):
        if node == "predictor" and node in self.nodes:
            entries = filter(None, map(self.journal.find, "0123"))
            done = [
                e._replace(state=TaskState.ACCEPTED) for e in entries if e.state is TaskState.DONE
            ]
            self.dispatcher.ledger.commit(self.now, Change(done))
        super().restart(node)


class _SetsOffEarly(ClosedLoop):
    """The controllers take every step's box for clear from the ground up."""

    def _instruct(self, node, number, command):
        steps = tuple(step._replace(floor=0.0) for step in command.order.steps)
        super()._instruct(node, number, command._replace(order=command.order._replace(steps=steps)))


class _OverlooksStacks(ClosedLoop):
    """The gate holds each flight against a yard with nothing in it."""

    def restart(self, node):
        super().restart(node)
        if node == "predictor" and (pilot := self.dispatcher.executor._pilot):
            pilot._terrain = Terrain(self.site, Inventory())
            pilot._survey = lambda forecast: None


class _ForgetsGrants(ClosedLoop):
    """The supervisor takes a crane to be where it last claimed, whatever it has granted since."""

    class supervisor_class(Supervisor):
        def _granted(self, crane):
            return []


def _patched(owner, name, bug):
    """Return a loop in which a function of the product is replaced."""

    class Patched(ClosedLoop):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.planted = patch.object(owner, name, bug)

    return Patched


def _without_zones(site, name, load_type=Site.load_type):
    return replace(load_type(site, name), zones=())


def _one_tier_lower(terrain, place, size, top, set_stack=Terrain._set):
    """Only long loads are misjudged, so the short site does not show it."""
    set_stack(terrain, place, size, top - size.height * (size.length > 10))


class Bug(NamedTuple):
    loop_class: type
    fault: str  # How the trial must name what it finds.
    needs_terminal: bool = False  # Only a run with load types and lanes can find it.


BUGS = {
    "limits off": Bug(_NoLimits, "breach"),
    "only the latest grant reserved": Bug(_ReservesOnlyLatestGrant, "breach"),
    "a stuck position believed": Bug(_BelievesSensors, "sensor"),
    "a grant forgotten": Bug(_ForgetsGrants, "confinement"),
    "the gate taken out": Bug(_patched(gate, "objection_to", lambda *_: None), "astray"),
    "a closure ignored": Bug(_IgnoresClosures, "closure"),
    "a dropped hold": Bug(_DropsHold, "hold"),
    "a lost task": Bug(_LosesTasks, "lost"),
    "a task done twice": Bug(_RepeatsTasks, "twice"),
    "setting off too low": Bug(_SetsOffEarly, "touch"),
    "stacks overlooked": Bug(_OverlooksStacks, "touch"),
    "footprints overlooked": Bug(_patched(Contents, "overlapped", lambda *_: []), "overlap", True),
    "zones ignored": Bug(_patched(Site, "load_type", _without_zones), "wrong zone", True),
    "lanes without limit": Bug(_patched(Stacks, "lane", lambda *_: None), "overfull lane", True),
    "long loads flown through": Bug(_patched(Terrain, "_set", _one_tier_lower), "touch", True),
}
