"""One seeded run of the closed loop in bad weather, judged from the cranes' bodies alone."""

import math
import random
from collections import Counter
from dataclasses import dataclass, field

from support.yards import at

from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.control.settings import Settings
from crane_twin.model.site import Axis, Crane, Hoist, Separation, Site
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.lossy_link import LinkFaults
from crane_twin.simulation.rail import Disturbances

RAIL = 24
MISHAPS_END = 60.0  # s; the link stays bad after this, but nodes are left in peace.
DEADLINE = 900.0  # s; more than ten times an ordinary run


class _Unlimited(Supervisor):
    def room(self, crane):
        return math.inf


class _UnlimitedLoop(ClosedLoop):
    supervisor_class = _Unlimited


@dataclass
class Outcome:
    faults: list = field(default_factory=list)
    clearance: float = math.inf  # m; the least gap beyond the distance
    restarts: int = 0
    tasks: int = 0


def fault_trial(seed, limits=True):
    """Return what went wrong, if anything: a breach, a deadlock, a task lost or done twice."""
    return _Trial(seed, limits).run()


class _Trial:
    def __init__(self, seed, limits):
        self.rng = rng = random.Random(seed)
        self.noise = rng.choice([0.0, 0.0, 0.02])
        self.loop = (ClosedLoop if limits else _UnlimitedLoop)(
            _site(rng),
            Settings(period=0.4, timeout=2.0, drift_tolerance=3.0),
            policy=rng.choice(["optimal", "study"]),
            link_faults=LinkFaults(rng.uniform(0, 0.3), rng.uniform(0, 0.2), rng.uniform(0, 0.3)),
            disturbances=Disturbances(
                slow=rng.choice([0, 0.6]),
                handling=rng.choice([0, 1.0]),
                noise=self.noise,
                delay=rng.choice([0, 0, 0.4]),
                fault=rng.choice([math.inf, math.inf, rng.uniform(0, 40)]),
                seed=seed,
            ),
            supervisors=rng.choice([1, 1, 2]),
            seed=seed,
        )
        self.goals = _goals(rng)
        self.due = {goal.id: rng.choice([0, rng.uniform(0, 15)]) for goal in self.goals}
        self.cancels = {g.id: rng.uniform(0, 30) for g in self.goals if rng.random() < 0.15}
        self.states = {}
        self.thaw = {}
        self.carried = [None, None]
        self.moves = Counter()
        self.outcome = Outcome(tasks=len(self.goals))

    def run(self):
        loop = self.loop
        while not self._over():
            if loop.now > DEADLINE:
                self.outcome.faults.append(f"deadlock: {self.states}")
                return self.outcome
            self._use()
            self._meddle()
            loop.step()
            self._watch()
        wanted = Counter(
            (goal.origin, goal.destination)
            for goal in self.goals
            if loop.journal.find(goal.id) and loop.journal.find(goal.id).state is TaskState.DONE
        )
        cancelled = [id for id, state in self.states.items() if state is not TaskState.DONE]
        if self.moves != wanted or any(self.carried) or (cancelled and not self.cancels):
            self.outcome.faults.append(f"lost or twice: moved {self.moves}, reported {wanted}")
        # The guarantee is the distance less the sensors' error.
        if self.outcome.clearance < -2 * self.noise - 1e-6:
            self.outcome.faults.append(f"breach by {-self.outcome.clearance:.3f} m")
        return self.outcome

    def _over(self):
        states = self.states.values()
        return len(states) == len(self.goals) and all(state.final for state in states)

    def _use(self):
        """Act as users do: send goals and cancels again and again, pause, and press resume."""
        loop, rng = self.loop, self.rng
        intake = loop.dispatcher.intake
        if "predictor" not in loop.frozen and rng.random() < 0.15:
            for goal in self.goals:
                if loop.now >= self.due[goal.id] and all(id in self.states for id in goal.after):
                    intake.submit(loop.now, goal)
                if goal.id in self.states and loop.now >= self.cancels.get(goal.id, math.inf):
                    intake.cancel(loop.now, goal.id)
        for status in intake.news():
            if rng.random() > loop.link.faults.loss:
                self.states[status.id] = status.state
        supervisor = rng.choice(list(loop.supervisors.values()))
        if loop.now < MISHAPS_END and rng.random() < 0.005:
            supervisor.pause()
        elif rng.random() < 0.2:
            supervisor.resume()

    def _meddle(self):
        loop, rng = self.loop, self.rng
        loop.frozen = {node for node, until in self.thaw.items() if loop.now < until}
        if loop.now > MISHAPS_END or rng.random() > 0.05:
            return
        mishap, node = rng.random(), rng.choice(loop.nodes)
        if mishap < 0.8:
            self.thaw[node] = loop.now + rng.choice([0, rng.uniform(0, 5)])
        victims = [] if mishap < 0.3 else [node] if mishap < 0.8 else loop.nodes * (mishap < 0.9)
        for victim in victims:
            loop.restart(victim)
        if mishap >= 0.9:
            rng.choice(loop.rail.cranes).restart()
        self.outcome.restarts += mishap >= 0.3

    def _watch(self):
        bodies = [crane.body for crane in self.loop.rail.cranes]
        gap = bodies[1].positions[0] - bodies[0].positions[0]
        clearance = gap - self.loop.site.separation.distance
        self.outcome.clearance = min(self.outcome.clearance, clearance)
        for crane, body in enumerate(bodies):
            if body.loaded != bool(self.carried[crane]):
                place = f"x={round(body.positions[0])} y={round(body.positions[1])}"
                if not body.loaded:
                    self.moves[self.carried[crane], place] += 1
                self.carried[crane] = place if body.loaded else None


def _site(rng):
    def crane(name, x):
        speed = rng.uniform(2, 4)
        gantry = Axis(speed, speed * rng.uniform(0.5, 1), rng.uniform(0.7, 2))
        hoist = Hoist(2.0, 1.5, 2.0, travel_height=4.0) if rng.random() < 0.3 else None
        return Crane(name, at(x), gantry, Axis(1.5, 1.0, 1.0), hoist)

    cranes = crane("west", 0), crane("east", RAIL)
    return Site("trial", (-6.0, RAIL + 6.0), Separation(6.0), rng.choice([0.0, 2.0]), cranes)


def _goals(rng):
    def place():
        return f"x={rng.randrange(0, RAIL + 1, 3)} y={rng.randrange(3)}"

    return [
        TaskGoal(
            id=str(number),
            origin=place(),
            destination=place(),
            crane=["1", "2", "", ""][number],
            release=rng.choice([0.0, 0.0, 0.0, 10.0]),
            after=(str(number - 1),) if number and rng.random() < 0.2 else (),
        )
        for number in range(rng.randint(2, 4))
    ]
