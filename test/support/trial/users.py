"""Those who send tasks and see them through. Each story is a generator that yields waits."""

import re

from support.trial.mishaps import clear_jams

from crane_twin.control.dispatch.requests.desk import Request
from crane_twin.control.messages import TaskGoal, TaskState


def send(trial, job):
    """Send a goal until it is acknowledged. From then on, only ask after it."""
    rng, goal = trial.rng, job.goal
    yield rng.choice([0, rng.uniform(0, 15)])
    while not all(earlier in trial.heard for earlier in goal.after):
        yield 1
    while goal.id not in trial.heard:
        trial.tell_predictor("submit", goal)
        yield 1
    if trial.heard[goal.id].state is TaskState.REJECTED:
        given_up = trial.judge.failed_picks or trial.interrupted or trial.cancelled
        if not (goal.after and given_up):
            trial.judge.complain(f"task {goal.id} was rejected: {trial.heard[goal.id].reason}")
        return
    if rng.random() < 0.15:
        trial.begin(_cancel(trial, goal.id))
    yield from _see_through(trial, job)


def _cancel(trial, task_id):
    yield trial.rng.uniform(0, 25)
    trial.count("cancels")
    trial.cancelled.add(task_id)
    for _ in range(5):
        trial.tell_predictor("cancel", task_id)
        yield 1


def _see_through(trial, job):
    task_id = job.goal.id
    while (status := trial.heard[task_id]).state is not TaskState.DONE:
        if status.state is TaskState.REJECTED:
            trial.judge.complain(f"lost: task {task_id} was acknowledged, and now {status.reason}")
            return
        if status.state is TaskState.CANCELLED:
            if not _with_forerunners(trial, task_id) & trial.cancelled:
                trial.judge.complain(f"lost: task {task_id} was cancelled unasked: {status.reason}")
            if status.code == "load_left" and trial.scenario.inventory is None:
                yield from _clear_handover(trial, job)
            return
        if status.state is TaskState.FAILED and status.code != "after_failed":
            yield from _resolve_failure(trial, job)
        yield 2
        trial.tell_predictor("submit", TaskGoal(task_id, "", ""))


def _with_forerunners(trial, task_id):
    """Return a task's id, and those of all that it comes after."""
    (job,) = (job for job in trial.scenario.jobs if job.goal.id == task_id)
    return {task_id}.union(*(_with_forerunners(trial, earlier) for earlier in job.goal.after))


def _resolve_failure(trial, job):
    """Retry a failed task or cancel it, or move its load some other way and call it done."""
    rng, judge, task_id = trial.rng, trial.judge, job.goal.id
    if not judge.failed_picks and not trial.interrupted:
        judge.complain(f"task {task_id} failed for nothing: {trial.heard[task_id].reason}")
    yield rng.uniform(0, 4)
    while not trial.is_up("predictor"):
        yield 0
    if trial.loop.journal.find(task_id).state is not TaskState.FAILED:
        return  # The news was old.
    job = trial.job(task_id)
    clear_jams(trial)
    judge.failed_picks[job.load] = 0
    how = rng.choice(["retry", "retry", "cancel", "retry" if trial.scenario.inventory else "done"])
    if how == "done":
        judge.ground.carry_over(job.load, job.destination)
    elif how == "cancel":
        trial.cancelled.add(task_id)
    _resolve(trial, task_id, how)


def _clear_handover(trial, job):
    """Take on a load that a cancel has left between its legs, as it would block the place."""
    while not trial.is_up("predictor"):
        yield 0
    trial.judge.ground.carry_over(job.load, trial.job(job.goal.id).destination)
    _resolve(trial, job.goal.id, "done")


def _resolve(trial, task_id, how):
    trial.count("resolves")
    trial.hear_news()  # Or earlier news would be heard after the answer, and taken for later.
    loop = trial.loop
    answer, trial.heard[task_id] = loop.dispatcher.desk.ask(
        loop.clock("predictor"), Request("resolve", task_id, how)
    )
    trial.log(f"resolve {task_id} {how}: {answer}")


def free_stuck_loads(trial):
    """Answer the alarm of a drop that failed: have it tried again, or land the load by hand."""
    loop, judge = trial.loop, trial.judge
    while True:
        yield 3
        for index, crane in enumerate(loop.rail.cranes):
            status = loop.statuses.get(index)
            stuck = status and re.match(r"could not unlock the load of task (\w+)", status.alarm)
            if not (stuck and trial.is_up("predictor") and index not in trial.taken):
                continue
            if not judge.failed_drops and not trial.interrupted:
                judge.complain(f"a drop failed for nothing: {status.alarm}")
            clear_jams(trial)
            over_a_place = judge.ground.spot_under(crane.body)  # A closure may have moved it off.
            if trial.rng.random() < 0.7:
                _resolve(trial, stuck[1], "retry")
            elif over_a_place and crane.body.loaded and not any(crane.body.velocities):
                yield from _land(trial, index)


def _land(trial, index):
    crane = trial.loop.rail.cranes[index]
    trial.count("loads freed by hand")
    trial.taken.add(index)
    trial.troubled.add(trial.loop.site.cranes[index].name)
    trial.judge.ground.drop(index, crane.body, by_hand=True)
    crane.land_by_hand()
    yield 2
    trial.give_back(index)
