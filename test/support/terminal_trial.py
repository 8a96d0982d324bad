"""One seeded run of the closed loop on a block with load types, zones and lanes, with faults.

Each lock and unlock of a spreader is acted out on a checker that shares no code with the twin.
"""

import math
import random
from collections import Counter
from functools import partial

from support.terminals import checker_of, random_terminal_data, random_work, random_yard, terminal

from crane_twin.control.dispatch.requests.desk import Request
from crane_twin.control.messages import TaskGoal, TaskState, Verdict
from crane_twin.control.safety.requests import Request as RailRequest
from crane_twin.control.settings import Settings
from crane_twin.model.amendment import Amendment
from crane_twin.model.load import Load
from crane_twin.model.moves import Phase
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.lossy_link import LinkFaults

MISHAPS_END = 300.0  # s
DEADLINE = 5000.0  # s; about seven times an ordinary run
# A task may be left only for want of room in the yard, or behind one that is.
_NO_ROOM = ("no_room", "no_handover", "stack_full", "overlap", "other_footprint")
_BEHIND = ("after_blocked", "turn_after_blocked", "load_kept", "load_not_found")


def terminal_trial(seed, log=None):
    """Return a count of what happened, or fail an assertion."""
    return _Trial(seed, log).run()


class _Trial:
    def __init__(self, seed, log):
        self.rng = rng = random.Random(seed)
        self.data, self._log = random_terminal_data(rng), log
        if rng.random() < 0.5:
            del self.data["places"]["Truck"]["clears_after"]
        self.site = site = terminal(**self.data)
        inventory = random_yard(rng, site, rng.choice([40, 150]))
        rows = random_work(rng, inventory, 10, rng.choice([0, 15, 40]))
        if rng.random() < 0.4:
            waiting = Load("waiting", site.places[rng.choice(["Quay 1", "Truck"])], None, "dry20")
            inventory = inventory.with_load(site, waiting)
            rows.append({"id": "w", "load": "waiting", "origin": "", "destination": "Road"})
        self.goals = {row["id"]: TaskGoal(**row) for row in rows}
        self.arrivals = list(
            zip(sorted(rng.uniform(-60, 150) for _ in rows), self.goals, strict=True)
        )
        self.yard = checker_of(self.data, inventory)
        self.loop = ClosedLoop(
            site,
            Settings(period=0.5, timeout=2.5, drift_tolerance=3.0),
            policy=rng.choice(["optimal", "study"]),
            dispatch=rng.choice(["in_order", "in_order", "reorder"]),
            inventory=inventory,
            link_faults=LinkFaults(rng.uniform(0, 0.2), rng.uniform(0, 0.2), rng.uniform(0, 0.2)),
            disturbances=Disturbances(
                slow=rng.choice([0, 0.5]),
                failed_picks=rng.choice([0, 0, 0.3]),
                failed_drops=rng.choice([0, 0, 0.2]),
                seed=seed,
            ),
            seed=seed,
        )
        for index, crane in enumerate(self.loop.rail.cranes):
            crane.wear.jams = partial(self._spreader_turns, index, crane.wear.jams)
        self.lowering_since = [math.inf, math.inf]
        self.thaw, self.to_clear, self.delivered, self.seen = {}, {}, Counter(), Counter()

    def run(self):
        loop = self.loop
        while self.arrivals or self.to_clear or loop.now < MISHAPS_END or self._busy():
            assert loop.now < DEADLINE, f"deadlock: {loop.dispatcher.overview(loop.now)}"
            self._operate()
            self._meddle()
            loop.step()
            for index, crane in enumerate(loop.rail.cranes):
                since = min(self.lowering_since[index], loop.now)
                self.lowering_since[index] = since if crane.handling else math.inf
            assert not any(alarm.name == "gridlock" for _, alarm in loop.dispatcher.alarms)
        loop.restart("predictor")
        self._conclude()
        return self.seen

    def _conclude(self):
        loop, stacked = self.loop, {}
        for spot, pile in self.yard.standing.items():
            if spot not in self.yard.gates:
                stacked |= {name: (tier, *spot) for tier, name in enumerate(pile, 1)}
        believed = {load.id: load.place for load in loop.dispatcher.inventory if load.place.slot}
        assert believed.keys() == stacked.keys()
        for name, place in believed.items():
            assert math.dist(stacked[name], (place.tier, place.x, place.y)) < 0.3, name
        for name in self.goals:
            record = loop.journal.find(name)
            state = record.state if record else TaskState.REJECTED
            assert self.delivered[name] == (state is TaskState.DONE), (name, state)
            if not state.final:
                assert record.code.startswith(_NO_ROOM + _BEHIND), f"stranded: {record}"
            # On the short rail, only one crane reaches the racks, and no reefer is handed over.
            if (
                record
                and record.code == "no_room"
                and record.goal.origin
                and record.weight < 20_000
                and not (record.load_type == "reefer" and self.data["runway"] == [0, 80])
            ):
                assert not self.yard.has_room_for(record.load_type), f"stranded: {record}"
            self.seen[state.name.lower() if state.final else "left"] += 1

    def _busy(self):
        dispatcher = self.loop.dispatcher
        ledger = dispatcher.ledger
        if ledger.moves or ledger.journal.failed() or dispatcher.planner.asked:
            return True
        return not all(record.blocked for record in ledger.records.values())

    def _operate(self):
        loop, rng = self.loop, self.rng
        desk, ledger = loop.dispatcher.desk, loop.dispatcher.ledger
        if "supervisor_0" not in loop.frozen and rng.random() < 0.1:
            loop.supervisors[0].operate(loop.now, RailRequest("resume"))
        if "predictor" in loop.frozen or desk.closed or not loop.powered:
            return
        while self.arrivals and self.arrivals[0][0] <= loop.now:
            desk.submit(loop.now, self.goals[self.arrivals.pop(0)[1]])
        for name, time in list(self.to_clear.items()):
            if time < loop.now and name in ledger.loads.loads:
                self.yard.take_away(name)
                if self._ask("remove", name):
                    del self.to_clear[name]
        if ledger.tasks and loop.now < MISHAPS_END and rng.random() < 0.005:
            self._change(rng.choice(list(ledger.tasks.values())))
        if rng.random() < 0.05:
            jammed = [move.task.id for move in ledger.moves.values() if move.phase is Phase.JAMMED]
            for name in [record.id for record in loop.journal.failed()][:1] + jammed:
                self._ask("resolve", name, "retry")

    def _change(self, task):
        """Cancel a task that takes a load out, or give it another lane or time."""
        rng = self.rng
        if self.goals[task.id].origin or task.id == "w":
            return
        if rng.random() < 0.3:
            self._ask("cancel", task.id)
        elif rng.random() < 0.5:
            self._ask("amend", task.id, amendment=Amendment(release=rng.uniform(0, 200)))
        else:
            goal = rng.choice(["quay", "Quay 1", "Truck", "any", "far"])
            self._ask("amend", task.id, amendment=Amendment(destination=goal))

    def _ask(self, verb, *fields, **more):
        answer = self.loop.dispatcher.desk.ask(self.loop.now, Request(verb, *fields, **more)).answer
        self.seen[verb] += 1
        if self._log:
            self._log(f"{self.loop.now:7.1f} {verb} {fields} {more}: {answer}")
        return answer.verdict is Verdict.DONE

    def _meddle(self):
        loop, rng = self.loop, self.rng
        loop.frozen = {node for node, until in self.thaw.items() if loop.now < until}
        if loop.now > MISHAPS_END or not loop.powered or rng.random() > 0.01:
            return
        mishap, node = rng.random(), rng.choice(["predictor", *loop.nodes])
        if mishap < 0.2:
            self.thaw[node] = loop.now + rng.uniform(0, 5)
        elif mishap < 0.8:
            loop.restart(node)
        else:
            loop.power_cut(rng.uniform(0, 3))
        self.seen["mishap"] += 1

    def _spreader_turns(self, crane, jams, body):
        if jams(body):
            return True
        loop, (x, y, z) = self.loop, body.positions
        move, since = loop.dispatcher.ledger.moves[crane], min(self.lowering_since[crane], loop.now)
        task = loop.journal.find(move.task.id)
        if self._log:
            self._log(f"{loop.now:7.1f} {crane} {move.kind} {move.task.id} {move.load} {x, y, z}")
        if not body.loaded:
            self.yard.pick(crane, move.load, task.goal.load_type, x, y, z, since)
            weight = self.data["cranes"][crane].get("rated_load", math.inf)
            assert (move.weight or 0) <= weight, f"too heavy: {move.load}"
            self.seen["dig ahead"] += loop.now < move.task.ready_at
            assert move.kind == "dig" or loop.now >= move.task.ready_at, f"early: {task.id}"
            return False
        load = self.yard.drop(crane, x, y, z, since, loop.now)
        self.seen[move.kind] += 1
        if self.yard.leaves_at.get(load) == math.inf and self.yard.is_gate(x, y):
            self.to_clear[load] = loop.now + self.rng.uniform(0, 100)
        if move.ends_task:
            self.delivered[task.id] += 1
            assert load == task.goal.load
            assert self.yard.fulfils(task.goal.destination, x, y), f"astray: {task.goal} at {x, y}"
        return False
