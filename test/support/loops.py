"""The closed loop, with a memory of what it did."""

import math

from support.yards import plain_site

from crane_twin.control.dispatch.requests import desk
from crane_twin.control.messages import TaskGoal, Verdict
from crane_twin.control.safety.requests import Request
from crane_twin.model.task import Amendment
from crane_twin.simulation.closed_loop import ClosedLoop


def goal(name, origin, destination, crane="", **extra):
    return TaskGoal(name, f"x={origin} y=0", f"x={destination} y=0", str(crane), **extra)


class Loop(ClosedLoop):
    def __init__(self, *goals, site=None, **options):
        super().__init__(site or plain_site(), **options)
        self.bodies = [crane.body for crane in self.rail.cranes]
        self.news, self.forecasts, self.least_gap = [], [], math.inf
        self.remarks, self.moves = [], []
        self.submit(*goals)

    def submit(self, *goals):
        """Send goals, and return the last answer."""
        for item in goals:
            self.dispatcher.desk.submit(self.clock("predictor"), item)
        self.hear()
        return self.news[-1] if goals else None

    def cancel(self, task_id):
        self.dispatcher.desk.cancel(self.now, task_id)
        self.run(2)
        return self.status(task_id)

    def operate(self, verb, subject="", stretch=None, supervisor=0, seconds=300):
        """Ask as a client does, again and again, and return the answer that is not PENDING."""
        request = Request(verb, subject, stretch)
        return self._ask(lambda: self.supervisors[supervisor].operate(self.now, request), seconds)

    def resolve(self, task_id, outcome):
        return self.ask("resolve", task_id, outcome)

    def amend(self, task_id, **changes):
        return self.ask("amend", task_id, amendment=Amendment(**changes))

    def ask(self, *fields, **more):
        """Make a request of the predictor, as `operate` does of the supervisor."""
        request = desk.Request(*fields, **more)
        return self._ask(lambda: self.dispatcher.desk.ask(self.now, request).answer, 10)

    def hear(self):
        outbox = self.dispatcher.take_outbox()
        self.news += outbox.tasks
        self.remarks += outbox.remarks
        self.moves += outbox.moves

    @property
    def alarms(self):
        return [f"{crane} {alarm}".lstrip() for crane, alarm in self.dispatcher.alarms]

    def _ask(self, question, seconds):
        deadline = self.now + seconds
        while (answer := question()).verdict is Verdict.PENDING and self.now < deadline:
            self.step()
        self.hear()
        return answer

    def status(self, task_id):
        return next(status for status in reversed(self.news) if status.id == task_id)

    def step(self):
        super().step()
        self.hear()
        forecast = self.dispatcher.forecast
        if forecast and not (self.forecasts and self.forecasts[-1] is forecast):
            self.forecasts.append(forecast)
        self.least_gap = min(self.least_gap, self.x(1) - self.x(0))

    def run(self, seconds):
        for _ in range(round(seconds / self.settings.period)):
            self.step()

    def until(self, condition, seconds=6000):
        deadline = self.now + seconds
        while not condition():
            assert self.now < deadline, [self.activity(0), self.activity(1)]
            self.step()

    def finish(self):
        self.until(lambda: not self.dispatcher.ledger.tasks)

    def x(self, crane):
        return self.bodies[crane].positions[0]

    def speed(self, crane):
        return abs(self.bodies[crane].velocities[0])

    @property
    def standing(self):
        return not any(any(body.velocities) for body in self.bodies)

    def activity(self, crane):
        return self.controllers[crane].status(self.clock(f"controller_{crane}")).activity
