"""One seeded run of the closed loop on a random yard, with faults, judged from the cranes' bodies.

Where a spreader locks or lets go, and at what height, is acted out on a separate checker.
"""

import random
from collections import Counter
from dataclasses import replace

from support.stocked_yards import checker_for, random_inventory, random_orders, spots

from crane_twin.control.dispatch.requests.desk import Request as TaskRequest
from crane_twin.control.goals import goal_from
from crane_twin.control.messages import TaskState
from crane_twin.control.safety.requests import Request
from crane_twin.control.settings import Settings
from crane_twin.model.moves import Phase
from crane_twin.model.site import Axis, Crane, Hoist, Place, Separation, Site, Slots
from crane_twin.planning.yard.breakdown import break_down
from crane_twin.planning.yard.naming import name_loads
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.lossy_link import LinkFaults

MISHAPS_END = 150.0  # s
DEADLINE = 2500.0  # s; about ten times an ordinary run


def yard_trial(seed, dispatch):
    """Return a count of what happened, or fail an assertion."""
    return _Trial(seed, dispatch).run()


class _Trial:
    def __init__(self, seed, dispatch):
        self.rng = rng = random.Random(seed)
        self.site = site = _site(rng)
        inventory = random_inventory(rng, site, rng.choice([0.3, 0.5, 0.7]))
        tasks, self.loads = random_orders(rng, site, inventory, 6)
        tasks = [replace(task, release=task.release / 10) for task in tasks]
        self.tasks = {task.id: task for task in name_loads(site, tasks, inventory)[0]}
        times = sorted(rng.uniform(-40, 60) for _ in tasks)
        self.arrivals = list(zip(times, self.tasks.values(), strict=True))
        self.yard = checker_for(site, inventory)
        self.loop = ClosedLoop(
            site,
            Settings(period=0.4, timeout=2.0, drift_tolerance=3.0),
            policy=rng.choice(["optimal", "study"]),
            dispatch=dispatch,
            inventory=inventory,
            link_faults=LinkFaults(rng.uniform(0, 0.2), rng.uniform(0, 0.2), rng.uniform(0, 0.2)),
            disturbances=Disturbances(
                slow=rng.choice([0, 0.5]),
                delay=rng.choice([0, 0, 0.4]),
                failed_picks=rng.choice([0, 0, 0.4]),
                failed_drops=rng.choice([0, 0, 0.2]),
                seed=seed,
            ),
            seed=seed,
        )
        self.bodies = [crane.body for crane in self.loop.rail.cranes]
        self.heights = [0.0, 0.0]
        self.states, self.cancelled, self.thaw = {}, set(), {}
        self.deliveries, self.seen = Counter(), Counter()

    def run(self):
        loop = self.loop
        while self.arrivals or self._busy():
            assert loop.now < DEADLINE, loop.dispatcher.overview(loop.now)
            self._operate()
            self._meddle()
            loop.step()
            self._watch()
        loop.restart("predictor")
        assert spots(loop.dispatcher.inventory) == self.yard.standing()
        for name, task in self.tasks.items():
            entry = loop.journal.find(name)
            state = entry.state if entry else TaskState.REJECTED
            assert self.deliveries[name] == (state is TaskState.DONE), (name, state)
            if state is TaskState.CANCELLED:
                assert name in self.cancelled or task.after, name
            self.seen[state.name.lower()] += 1
        return self.seen

    def _busy(self):
        """Tell whether work is left, other than tasks that the yard itself makes impossible."""
        ledger = self.loop.dispatcher.ledger
        if ledger.moves or ledger.journal.failed():
            return True
        if not all(record.blocked for record in ledger.records.values()):
            return True
        waiting = list(ledger.tasks.values())
        return bool(break_down(self.site, waiting, ledger.inventory).moves)

    def _operate(self):
        """Submit, cancel, withdraw a crane for a while, and retry whatever has failed."""
        loop, rng = self.loop, self.rng
        dispatcher, supervisor = loop.dispatcher, loop.supervisors[0]
        desk, calm = dispatcher.desk, loop.now > MISHAPS_END
        if "predictor" not in loop.frozen and not desk.closed:
            while self.arrivals and self.arrivals[0][0] <= loop.now:
                desk.submit(loop.now, goal_from(self.arrivals.pop(0)[1]))
            if dispatcher.ledger.tasks and not calm and rng.random() < 0.002:
                self.cancelled.add(name := rng.choice(list(dispatcher.ledger.tasks)))
                desk.cancel(loop.now, name)
            if rng.random() < 0.05:
                failed = [record.id for record in loop.journal.failed()]
                moves = dispatcher.ledger.moves.values()
                for name in failed[:1] + [m.task.id for m in moves if m.phase is Phase.JAMMED]:
                    desk.ask(loop.now, TaskRequest("resolve", name, "retry"))
                    self.seen["retry"] += 1
        if "supervisor_0" not in loop.frozen and rng.random() < 0.1:
            verb = "withdraw" if not calm and rng.random() < 0.05 else "restore"
            if verb == "withdraw" or calm or rng.random() < 0.2:
                supervisor.operate(loop.now, Request(verb, rng.choice(["west", "east"])))
            supervisor.operate(loop.now, Request("resume"))

    def _meddle(self):
        loop, rng = self.loop, self.rng
        loop.frozen = {node for node, until in self.thaw.items() if loop.now < until}
        # A crash is most dangerous just when a load has changed hands.
        risk = 0.15 if self._unjournalled() else 0.01
        if loop.now > MISHAPS_END or not loop.powered or rng.random() > risk:
            return
        mishap, node = rng.random(), rng.choice(["predictor", *loop.nodes])
        if mishap < 0.2:
            self.thaw[node] = loop.now + rng.uniform(0, 5)
        elif mishap < 0.8:
            loop.restart(node)
        else:
            loop.power_cut(rng.uniform(0, 3))
        self.seen["mishap"] += 1

    def _unjournalled(self):
        moves = self.loop.dispatcher.ledger.moves
        return any(
            body.loaded != (crane in moves and moves[crane].picked)
            for crane, body in enumerate(self.bodies)
        )

    def _watch(self):
        dispatcher, yard = self.loop.dispatcher, self.yard
        for crane, body in enumerate(self.bodies):
            x, y, height = body.positions
            if body.loaded != (crane in yard.hooks):
                move = dispatcher.ledger.moves[crane]
                cell = round(x), round(y), round(self.heights[crane] / self.site.tier_height)
                (yard.pick if body.loaded else yard.drop)(crane, move.load, *cell)
                if not body.loaded:
                    self._delivered(move, cell)
            self.heights[crane] = height
        if not self._unjournalled():
            assert spots(dispatcher.inventory) == yard.standing()

    def _delivered(self, move, cell):
        self.seen[move.kind] += 1
        if move.kind in ("direct", "second_leg"):
            goal = self.tasks[move.task.id].destination
            assert move.load == self.loads[move.task.id]
            assert cell[:2] == (goal.x, goal.y) or (goal.name == "any" and cell[1] >= 0)
            self.deliveries[move.task.id] += 1


def _site(rng):
    """A short block with quick cranes. With no overhang, each gate is one crane's alone."""

    def crane(name, gate):
        speed = rng.uniform(2, 4)
        gantry = Axis(speed, speed * rng.uniform(0.5, 1), rng.uniform(0.7, 2))
        hoist = Hoist(3.0, 2.0, 3.0, travel_height=4.0)
        return Crane(name, places[gate], gantry, Axis(2.0, 1.5, 2.0), hoist)

    xs = {"West": 0.0, "East": 28.0, **({"Table": 14.0} if rng.random() < 0.5 else {})}
    places = {name: Place(name, x, -2.0) for name, x in xs.items()}
    overhang = rng.choice([0.0, 0.0, 6.0])
    return Site(
        name="trial",
        runway=(-overhang, 28 + overhang),
        separation=Separation(6.0),
        handling_time=1.0,
        cranes=(crane("west", "West"), crane("east", "East")),
        slots=Slots(7, rng.randint(1, 2), 4.0, 2.0, origin=(2.0, 0.0), tiers=3),
        places=places,
        tier_height=1.0,
        handover=tuple(place for name, place in places.items() if name == "Table"),
    )
