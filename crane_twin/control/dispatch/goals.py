"""From a goal, which is text that anyone may send, to a checked task and back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from crane_twin.control.messages import TaskGoal
from crane_twin.model.errors import InputError
from crane_twin.model.places import locate
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import crane_index, task_problems

T = TypeVar("T")

SITE_TIME = -1.0
LONGEST_GOAL = 20_000  # Characters of text, so that a full queue stays small.


def task_from(site: Site, goal: TaskGoal) -> Task:
    """Return the task that a goal asks for, or raise `InputError` with all that is wrong."""
    if sum(map(len, (*goal[:5], *goal.after))) > LONGEST_GOAL:
        raise InputError(f"the goal has more than {LONGEST_GOAL:,} characters")
    problems = []

    def read(field: str, parse: Callable[[Site, str], T]) -> T | None:
        try:
            return parse(site, getattr(goal, field))
        except InputError as error:
            problems.append(f"{field} {error}")
            return None

    origin, destination = read("origin", locate), read("destination", locate)
    crane = read("crane", crane_index)
    if problems or origin is None or destination is None:
        raise InputError(*problems)
    pick_time, drop_time = (None if t == SITE_TIME else t for t in (goal.pick_time, goal.drop_time))
    task = Task(
        goal.id,
        origin,
        destination,
        crane,
        goal.type,
        goal.release,
        goal.after,
        pick_time,
        drop_time,
    )
    if problems := task_problems(site, task):
        raise InputError(*problems)
    return task


def goals_from(tasks: Sequence[Task]) -> list[TaskGoal]:
    """Return a list's goals in an order to send them in: each after those that it names."""
    return [goal_from(task) for task in workable_order(tasks)]


def goal_from(task: Task) -> TaskGoal:
    return TaskGoal(
        task.id,
        task.origin.name,
        task.destination.name,
        "" if task.crane is None else str(task.crane + 1),
        task.type,
        task.release,
        task.after,
        SITE_TIME if task.pick_time is None else task.pick_time,
        SITE_TIME if task.drop_time is None else task.drop_time,
    )
