"""A run on a block with load types, zones and lanes, where some tasks cannot be done.

Each lock and unlock of a spreader is acted out on a checker that shares no code with the twin.
"""

import math
from collections import Counter

from support.terminals import checker_of, random_terminal_data, random_work, random_yard, terminal
from support.trial import mishaps, operators, second_thoughts
from support.trial.judge import Judge
from support.trial.scenario import Job, Scenario, draw_disturbances, draw_link_faults
from support.trial.trial import Trial

from crane_twin.control.dispatch.requests.desk import Request
from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.load import Load
from crane_twin.model.task import Amendment

# A task may be left only for want of room in the yard, or behind one that is.
_NO_ROOM = ("no_room", "no_handover", "stack_full", "overlap", "other_footprint")
_BEHIND = ("after_blocked", "turn_after_blocked", "load_kept", "load_not_found")
_NEAR = 0.1  # m by which a spreader may miss its place


class TerminalGround:
    """Answers the judge as `Ground` does, from the checker."""

    def __init__(self, loop, scenario, counts):
        self._loop, self._data, self._counts = loop, scenario.data, counts
        self.yard = checker_of(scenario.data, scenario.inventory)
        self.hooks, self.delivered = [None, None], Counter()
        self.to_clear = []  # Loads in a lane that only an operator's word clears.
        self.lowering_since = [math.inf, math.inf]
        slots = loop.site.slots
        self._places = [*map(slots.place, range(1, slots.count + 1)), *loop.site.places.values()]

    def spot_under(self, body):
        spots = ((place.x, place.y) for place in self._places)
        return next((spot for spot in spots if math.dist(spot, body.positions[:2]) <= _NEAR), None)

    def top(self, spot):
        return None  # Failed picks are not counted by load.

    def hand_over(self, load):
        """The load that a crane has come for is the one that the ledger names."""

    def pick(self, crane, body, by_hand=False):
        loop, move = self._loop, self._loop.dispatcher.ledger.moves[crane]
        kind = loop.journal.find(move.task.id).goal.load_type
        self.yard.pick(crane, move.load, kind, *body.positions, self._began(crane))
        self.hooks[crane] = move.load
        if move.load in self.to_clear:
            self.to_clear.remove(move.load)
        rated = self._data["cranes"][crane].get("rated_load", math.inf)
        assert (move.weight or 0) <= rated, f"too heavy: {move.load}"
        if loop.clock("predictor") < move.task.ready_at:
            assert move.kind == "dig" or self._counts["clock steps"], f"early: {move.task.id}"
            self._counts["digs ahead"] += 1

    def drop(self, crane, body, by_hand=False):
        loop, move = self._loop, self._loop.dispatcher.ledger.moves[crane]
        x, y, z = body.positions
        load = self.yard.drop(crane, x, y, None if by_hand else z, self._began(crane), loop.now)
        self.hooks[crane] = None
        if self.yard.leaves_at.get(load) == math.inf and self.yard.is_gate(x, y):
            self.to_clear.append(load)
        if move.ends_task:
            goal = loop.journal.find(move.task.id).goal
            self.delivered[goal.id] += 1
            assert load == goal.load, f"astray: {load} is delivered for {goal}"
            assert self.yard.fulfils(goal.destination, x, y), f"astray: {goal} at {x, y}"

    def size_on(self, crane):
        """An empty spreader is as large as the smallest load."""
        sizes = (kind["size"] for kind in self._data["load_types"].values())
        return self.yard.size(self.hooks[crane]) if self.hooks[crane] else min(sizes)

    def stacks(self):
        for spot, pile in self.yard.standing.items():
            if pile and not self.yard.is_gate(*spot):
                sizes = [self.yard.size(load) for load in pile]
                yield spot, (*sizes[0][:2], sum(size[2] for size in sizes))

    def _began(self, crane):
        return min(self.lowering_since[crane], self._loop.now)


class TerminalJudge(Judge):
    def watch(self):
        super().watch()
        loop, since = self._loop, self.ground.lowering_since
        for index, crane in enumerate(loop.rail.cranes):
            since[index] = min(since[index], loop.now) if crane.handling else math.inf
        if any(alarm.name == "gridlock" for _, alarm in loop.dispatcher.alarms):
            self.complain("false alarm: gridlock")

    def conclude(self, states):
        loop, yard, stacked = self._loop, self.ground.yard, {}
        loop.restart("predictor")
        for spot, pile in yard.standing.items():
            if spot not in yard.gates:
                stacked |= {name: (tier, *spot) for tier, name in enumerate(pile, 1)}
        believed = {load.id: load.place for load in loop.dispatcher.inventory if load.place.slot}
        assert believed.keys() == stacked.keys(), f"inventory: {believed.keys() ^ stacked.keys()}"
        for name, place in believed.items():
            assert math.dist(stacked[name], (place.tier, place.x, place.y)) < 0.3, f"astray: {name}"
        for job in self._scenario.jobs:
            record = loop.journal.find(job.goal.id)
            is_done = bool(record) and record.state is TaskState.DONE
            assert self.ground.delivered[job.goal.id] == is_done, f"lost: {job.goal}, {record}"
            if record and not record.state.final:
                self._check_left(record)

    def _check_left(self, record):
        assert record.code.startswith(_NO_ROOM + _BEHIND), f"stranded: {record}"
        # On the short rail, only one crane reaches the racks, and no reefer is handed over.
        is_apart = record.load_type == "reefer" and self._scenario.data["runway"] == [0, 80]
        comes_in = record.goal.origin and record.weight < 20_000
        if record.code == "no_room" and comes_in and not is_apart:
            kept = {other.load for other in self._loop.dispatcher.ledger.records.values()}
            assert not self.ground.yard.has_room_for(record.load_type, kept), f"stranded: {record}"


def _change_task(trial):
    """Cancel a task that takes a load out, or give it another lane or time."""
    rng, loop = trial.rng, trial.loop
    outgoing = [job.goal.id for job in trial.scenario.jobs if job.load.startswith("L")]
    waiting = [name for name in outgoing if name in loop.dispatcher.ledger.tasks]
    if not waiting:
        return
    release = Amendment(release=loop.clock("predictor") + rng.uniform(0, 100))
    destination = Amendment(destination=rng.choice(["quay", "Quay 1", "Truck", "any", "far"]))
    name = rng.choice(waiting)
    amendments = [Request("amend", name, amendment=change) for change in (release, destination)]
    request = rng.choice([Request("cancel", name), *amendments])
    if (yield from second_thoughts.is_done(trial, request)):
        trial.count("cancels" if request.verb == "cancel" else "amendments", request)


class TerminalTrial(Trial):
    STORIES = 3 * (
        (mishaps.cut_power, 0.3),
        (mishaps.step_clocks, 0.1),
        (mishaps.start_spare, 0.2),
        (operators.pause, 0.2),
        (operators.trip_drive, 0.1),
        (operators.close, 0.3),
        (operators.withdraw, 0.2),
        (operators.confine, 0.15),
        (second_thoughts.give_up_on_carried_load, 0.1),
        (_change_task, 0.9),
    )

    def draw(self, rng, flight_rng, long):
        data = random_terminal_data(rng)
        if rng.random() < 0.5:
            del data["places"]["Truck"]["clears_after"]
        if flight_rng.random() < 0.5:
            data["clearance"] = {"above": 0.3, "beside": 0.15}
        site = terminal(**data)
        inventory = random_yard(rng, site, rng.choice([40, 150]))
        rows = random_work(rng, inventory, 8, rng.choice([0, 40, 120]))
        if rng.random() < 0.4:
            waiting = Load("waiting", site.places[rng.choice(["Quay 1", "Truck"])], None, "dry20")
            inventory = inventory.with_load(site, waiting)
            rows.append({"id": "w", "load": "waiting", "origin": "", "destination": "Road"})
        lane = site.places["Truck"]  # Where a spreader may jam.
        jobs = [Job(TaskGoal(**row), row["load"], lane, None) for row in rows]
        flaws = draw_disturbances(rng, jobs)
        return Scenario(site, jobs, [], inventory, flaws, draw_link_faults(rng), 7.0, data=data)

    def new_judge(self):
        ground = TerminalGround(self.loop, self.scenario, self.counts)
        return TerminalJudge(self.loop, self.scenario, ground)

    def begin_users(self):
        self.count("terminal runs")
        self.begin(self._see_through())
        self.begin(self._clear_lanes(), awaited=False)

    def _see_through(self):
        """Send the tasks in turn, retry each that fails, and wait until no more can be done."""
        loop = self.loop
        for job in self.scenario.jobs:
            yield self.rng.choice([0, self.rng.uniform(0, 40)])
            while job.goal.id not in self.heard:
                self.tell_predictor("submit", job.goal)
                yield 1
        quiet = 0
        while quiet < 5:
            yield 2
            quiet = 0 if self._is_busy() else quiet + 1
            for record in loop.journal.failed()[:1]:
                mishaps.clear_jams(self)
                self.count("resolves")
                yield from second_thoughts.is_done(self, Request("resolve", record.id, "retry"))
        self.counts["tasks left for want of room"] += len(loop.dispatcher.ledger.tasks)

    def _is_busy(self):
        dispatcher, ledger = self.loop.dispatcher, self.loop.dispatcher.ledger
        if self._awaited or not self.calm or self.judge.ground.to_clear:
            return True
        if ledger.moves or ledger.journal.failed() or dispatcher.planner.asked:
            return True
        return not all(record.blocked for record in ledger.records.values())

    def _clear_lanes(self):
        """Ask to drive off with each load that stands in a lane with no `clears_after`."""
        ground = self.judge.ground
        while True:
            yield self.rng.uniform(0, 40)
            for load in list(ground.to_clear):
                is_listed = load in self.loop.dispatcher.ledger.loads.loads
                if is_listed and load in ground.to_clear:
                    yield from self._clear_lane(load)

    def _clear_lane(self, load):
        ground = self.judge.ground
        request = Request("remove", load)
        if (yield from second_thoughts.is_done(self, request, lambda: load in ground.to_clear)):
            self.count("lanes cleared")
            ground.yard.take_away(load)
            ground.to_clear.remove(load)
