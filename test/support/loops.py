"""The closed loop, with a memory of what it did."""

import math

from support.yards import plain_site

from crane_twin.control.messages import TaskGoal
from crane_twin.simulation.closed_loop import ClosedLoop


def goal(name, origin, destination, crane="", **extra):
    return TaskGoal(name, f"x={origin} y=0", f"x={destination} y=0", str(crane), **extra)


class Loop(ClosedLoop):
    def __init__(self, *goals, site=None, **options):
        super().__init__(site or plain_site(), **options)
        self.bodies = [crane.body for crane in self.rail.cranes]
        self.news, self.forecasts, self.least_gap = [], [], math.inf
        self.submit(*goals)

    def submit(self, *goals):
        """Send goals, and return the last answer."""
        for item in goals:
            self.dispatcher.intake.submit(self.now, item)
        self.news += self.dispatcher.intake.news()
        return self.news[-1] if goals else None

    def cancel(self, task_id):
        self.dispatcher.intake.cancel(self.now, task_id)
        self.run(2)
        return self.status(task_id)

    def status(self, task_id):
        return next(status for status in reversed(self.news) if status.id == task_id)

    def step(self):
        super().step()
        self.news += self.dispatcher.intake.news()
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
        self.until(lambda: not self.dispatcher.queue.jobs)

    def x(self, crane):
        return self.bodies[crane].positions[0]

    def speed(self, crane):
        return abs(self.bodies[crane].velocities[0])

    @property
    def standing(self):
        return not any(any(body.velocities) for body in self.bodies)

    def activity(self, crane):
        return self.controllers[crane].status(self.now).activity
