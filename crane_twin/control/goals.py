"""From a goal, which is text that anyone may send, to a checked task and back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from crane_twin.control.messages import TaskGoal
from crane_twin.model.errors import InputError
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import crane_index, task_end, task_problems

T = TypeVar("T")

SITE_TIME = NOT_GIVEN = -1.0  # A message has no None.
LONGEST_GOAL = 20_000  # Characters of text, so that a full queue stays small.


def task_from(site: Site, goal: TaskGoal, *, with_inventory: bool = False) -> Task:
    """Return the task that a goal asks for, or raise `InputError` with all that is wrong."""
    texts = goal.id, goal.origin, goal.destination, goal.crane, goal.type, goal.load, *goal.after
    if sum(map(len, (*texts, goal.load_type))) > LONGEST_GOAL:
        raise InputError(f"the goal has more than {LONGEST_GOAL:,} characters")
    problems = []

    def read(field: str, parse: Callable[[], T]) -> T | None:
        try:
            return parse()
        except InputError as error:
            problems.append(f"{field} {error}")
            return None

    origin = read("origin", lambda: task_end(site, goal.origin, "origin"))
    destination = read("destination", lambda: task_end(site, goal.destination, "destination"))
    crane = read("crane", lambda: crane_index(site, goal.crane))
    if problems or origin is None or destination is None:
        raise InputError(*problems)
    task = Task(
        id=goal.id,
        origin=origin,
        destination=destination,
        crane=crane,
        type=goal.type,
        release=goal.release,
        after=goal.after,
        pick_time=given(goal.pick_time),
        drop_time=given(goal.drop_time),
        due=given(goal.due),
        priority=goal.priority,
        load=goal.load,
        weight=given(goal.weight),
        load_type=goal.load_type,
    )
    if problems := task_problems(site, task, with_inventory=with_inventory):
        raise InputError(*problems)
    return task


def goals_from(tasks: Sequence[Task]) -> list[TaskGoal]:
    """Return a list's goals in an order to send them in: each after those that it names."""
    return [goal_from(task) for task in workable_order(tasks)]


def goal_from(task: Task) -> TaskGoal:
    """Return a task's goal. A goal has no arrival, so a later one counts as its release."""
    return TaskGoal(
        id=task.id,
        origin=task.origin.label,
        destination=task.destination.label,
        crane="" if task.crane is None else str(task.crane + 1),
        type=task.type,
        release=task.ready_at,
        after=task.after,
        pick_time=or_not_given(task.pick_time),
        drop_time=or_not_given(task.drop_time),
        due=due_field(task.due),
        priority=task.priority,
        load=task.load,
        weight=or_not_given(task.weight),
        load_type=task.load_type,
    )


def due_field(due: float | None) -> float:
    """Return a due time for a goal. One that is overdue by just a second must not mean none."""
    return NOT_GIVEN - 1e-6 if due == NOT_GIVEN else or_not_given(due)


def given(number: float) -> float | None:
    return None if number == NOT_GIVEN else number


def or_not_given(number: float | None) -> float:
    return NOT_GIVEN if number is None else number
