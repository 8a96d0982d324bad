"""One seeded run: the block, the stories that befall it, and its judge."""

import heapq
import random
from collections import Counter
from dataclasses import replace
from itertools import count

from support.trial import (
    long_runs,
    mishaps,
    operators,
    second_thoughts,
    sensors,
    users,
    wild_orders,
)
from support.trial.judge import Judge
from support.trial.rules import draw_rule
from support.trial.scenario import SETTINGS, draw_scenario
from support.trial.slow_plans import make_plans_slow

from crane_twin.simulation.closed_loop import ClosedLoop

_MISHAPS_END = 45.0  # s; the link stays bad after this, but nothing new befalls the block.
_DEADLINE = 600.0  # s; about seven times an ordinary run
_EPOCH = 100_000.0  # s; where the clocks begin, so that none steps back past 0
_SENSOR_FAULTS, _WILD_ORDERS = 0.12, 0.25  # The shares of runs that begin and end with these.
_SENSOR_FAULTS_AMID_OTHERS = 0.1
_OVERRUNS = 0.0, 0.0, 0.0, 0.0, 1.0, 4.0  # m

# Each story, and the chance that a run has it. One may come twice.
_STORIES = (
    (mishaps.cut_power, 0.3),
    (mishaps.step_clocks, 0.25),
    (mishaps.start_spare, 0.3),
    (mishaps.start_second_predictor, 0.1),
    (operators.pause, 0.2),
    (operators.trip_drive, 0.15),
    (operators.close, 0.25),
    (operators.withdraw, 0.15),
    (operators.confine, 0.15),
    (second_thoughts.confine_in_haste, 0.1),
    (second_thoughts.move_load, 0.9),
    (second_thoughts.deliver_by_hand, 0.4),
    (second_thoughts.amend, 0.3),
    (second_thoughts.give_up_on_carried_load, 0.1),
)
_INTERRUPTIONS = (
    "crane restarts",
    "power cuts",
    "drive faults",
    "landings",
    "sensor faults",
    "cranes taken out",
    "closures asked for",
    "withdrawals",
)


class Trial:
    """A story is a generator that yields the seconds until it goes on; 0 is the next period."""

    STORIES = _STORIES

    def __init__(self, seed, loop_class=ClosedLoop, log=None, long=False):
        self.rng = rng = random.Random(seed)
        scenario = self.draw(rng, random.Random(f"flight {seed}"), long)
        self.scenario, self._mishaps_end = scenario, _MISHAPS_END * scenario.pace + scenario.length
        self.pace, self._log = scenario.pace, log
        self._sensor_rng = random.Random(f"sensors {seed}")
        self.dispatch = rng.choice(["in_order", "reorder"])
        if self.dispatch == "in_order":
            self.dispatch = draw_rule(seed) or self.dispatch
        self.loop = loop_class(
            scenario.site,
            replace(SETTINGS, overrun=self._sensor_rng.choice(_OVERRUNS)),
            policy=rng.choice(["optimal", "study"]),
            dispatch=self.dispatch,
            inventory=scenario.inventory,
            link_faults=scenario.link_faults,
            disturbances=scenario.disturbances,
            supervisors=rng.choice([1, 1, 1, 2]),
            own_holds=rng.random() < 0.7,
            seed=seed,
        )
        self.loop.step_clock(_EPOCH)
        self.counts = Counter(tasks=len(scenario.jobs))
        self.judge = self.new_judge()
        if scenario.site.has_flight:
            self.count("runs with flight")
            for crane in self.loop.rail.cranes:  # Some have a PLC that cannot fly.
                crane.flies = crane.flies and rng.random() < 0.85
        self.heard = {}  # The last status of each task that reached its user.
        self.cancelled = set()  # Tasks whose cancel has been asked for.
        self.taken = set()  # Cranes that an operator is busy with.
        self.troubled = set()  # What a `resume` is called for: cranes, by name, or "paused".
        self._activities = {}
        self.pausing, self.resuming = False, 0
        self._stories, self._serials, self._awaited = [], count(), 0
        self.asking = False  # An operator awaits the predictor's answer.
        if rng.random() < 0.5:
            make_plans_slow(self, rng.choice([1.0, 4.0]))
        self.begin_users()
        self.begin(operators.resume_after_faults(self), awaited=False)
        self.begin(users.free_stuck_loads(self), awaited=False)
        self.begin(operators.land_by_hand(self))
        self.begin(self._begin_mishaps())

    def draw(self, rng, flight_rng, long):
        scenario = draw_scenario(rng, flight_rng)
        is_long = long and scenario.site.name == "trial"
        return long_runs.lengthened(rng, scenario) if is_long else scenario

    def new_judge(self):
        return Judge(self.loop, self.scenario)

    def begin_users(self):
        if self.scenario.length:
            self.count("long runs")
            self.begin(long_runs.send_in_turn(self))
        for job in () if self.scenario.length else self.scenario.jobs:
            self.begin(users.send(self, job))

    def _begin_mishaps(self):
        rng, obstacles = self.rng, self.scenario.site.obstacles
        # A crane whose sensor fails may end up inside an obstacle, where only an operator helps.
        if rng.random() < _SENSOR_FAULTS and not obstacles:
            yield from sensors.fail_sensor(self)
        if self._sensor_rng.random() < _SENSOR_FAULTS_AMID_OTHERS and not obstacles:
            wait = self._sensor_rng.uniform(0, 0.4 * self._mishaps_end)
            self.begin(sensors.fail_sensor(self, alone=False), wait)
        self.begin(mishaps.meddle(self), awaited=False)
        for story, chance in self.STORIES * (2 + int(self.scenario.length / 150)):
            if rng.random() < chance / 2:
                self.begin(story(self), rng.uniform(0, 0.7 * self._mishaps_end))

    def run(self):
        loop, judge = self.loop, self.judge
        if self._log:
            self.log(f"{self.dispatch}, {self.scenario}")
        while not judge.faults and (
            self._awaited or not loop.powered or loop.dispatcher.ledger.moves
        ):
            if loop.now > _DEADLINE * self.pace + 5 * self.scenario.length:
                judge.complain(f"deadlock: {self._explain()}")
                return
            self._tell_stories()
            loop.step()
            self.hear_news()
            judge.watch()
            if self._log:
                self._log_cranes()
            if not self.interrupted:
                judge.count_tries()
        if not judge.faults:
            judge.conclude({name: status.state for name, status in self.heard.items()})
        if not judge.faults and self.rng.random() < _WILD_ORDERS:
            wild_orders.garble_orders(self)

    @property
    def calm(self):
        """Tell whether the time for mishaps is over, or there is no task left for them to spoil."""
        finals = sum(status.state.final for status in self.heard.values())
        return self.loop.now > self._mishaps_end or finals == len(self.scenario.jobs)

    @property
    def interrupted(self):
        """Tell whether anything but the spreader may have cut a stop short."""
        return not self.counts.keys().isdisjoint(_INTERRUPTIONS)

    def begin(self, story, wait=0.0, awaited=True):
        """Add a story. The run lasts until each that is `awaited` has ended."""
        self._awaited += awaited
        heapq.heappush(self._stories, (self.loop.now + wait, next(self._serials), story, awaited))

    def count(self, what, detail=""):
        self.counts[what] += 1
        self.log(f"{what} {detail}")

    def log(self, line):
        if self._log:
            self._log(f"{self.loop.now:7.1f} {line}")

    def job(self, task_id):
        """Return a task's job as it is now, amended or not."""
        return next(job for job in self.scenario.jobs if job.goal.id == task_id)

    def is_up(self, node):
        return self.loop.powered and node not in self.loop.frozen

    def take_crane(self):
        """Wait until no other operator is busy with some crane, and return it."""
        crane = self.rng.randrange(2)
        while crane in self.taken:
            yield 0
        self.taken.add(crane)
        return crane

    def give_back(self, crane):
        self.loop.rail.cranes[crane].hand_back()
        self.taken.remove(crane)

    def tell_predictor(self, verb, *request):
        """Send a request over the bad link. The answer, if any, comes with the news."""
        if self.is_up("predictor") and self.rng.random() > self.loop.link.faults.loss:
            getattr(self.loop.dispatcher.desk, verb)(self.loop.clock("predictor"), *request)

    def hear_news(self):
        for status in self.loop.dispatcher.take_outbox().tasks:
            if self.rng.random() > self.loop.link.faults.loss:
                known, self.heard[status.id] = self.heard.get(status.id), status
                if not known or known[2:4] != status[2:4]:
                    self.log(f"task {status.id} {status.state.name} {status.reason}")

    def _tell_stories(self):
        now, due = self.loop.now, []
        while self._stories and self._stories[0][0] <= now:
            due.append(heapq.heappop(self._stories))
        for _, _, story, awaited in due:
            self._awaited -= awaited
            if (wait := next(story, None)) is not None:
                self.begin(story, wait, awaited)

    def _log_cranes(self):
        for index, status in self.loop.statuses.items():
            if status.activity != self._activities.get(index):
                self._activities[index], body = status.activity, self.loop.rail.cranes[index].body
                x, y, *_ = body.positions
                where = f"{x:.3f}, {y:.2f}{' loaded' * body.loaded}"
                self.log(f"  crane {index} at {where} {status.activity}")

    def _explain(self):
        tasks = {name: (s.state.name, s.reason) for name, s in self.heard.items()}
        stories = [story.__name__ for _, _, story, awaited in self._stories if awaited]
        return f"{tasks}; {[status.activity for status in self.loop.statuses.values()]}; {stories}"
