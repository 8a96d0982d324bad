"""People who change a task or the yard in mid-run. Each story is a generator that yields waits.

What they say becomes true at the moment that the block answers "done", and not otherwise.
"""

from dataclasses import replace

from support.trial.operators import pause

from crane_twin.control.dispatch.requests.desk import Request
from crane_twin.control.messages import Action, TaskState
from crane_twin.control.safety.requests import Request as SupervisorRequest
from crane_twin.model.site import TOWARD
from crane_twin.model.task import Amendment

_PATIENCE = 30.0  # s for which a request is repeated; one that is pending is seen through anyway


def move_load(trial):
    """Have a forklift restack a load, if it can be where a crane is about to stop."""
    rng, ground, site = trial.rng, trial.judge.ground, trial.loop.site
    if trial.scenario.inventory is None:
        return
    yield from _until_a_crane_is_on_its_way(trial)
    slots = {(place.x, place.y): place for place in _slots(site)}
    wanted = {job.load for job in trial.scenario.jobs}
    standing = [load for load, (spot, _) in ground.whereabouts().items() if spot in slots]
    orders = [command.order for command in trial.loop.commands.values()]
    aimed_at = [(order.gantry, order.trolley) for order in orders if order.stop]
    spot = rng.choice([spot for spot in aimed_at if spot in slots] or list(slots))
    if not standing or _would_fill(trial, slots[spot]):
        return
    load = rng.choice([load for load in standing if load not in wanted] or standing)
    yield from _hold_flights(trial)
    request = Request("put", load, slots[spot].name)

    def may_ask():
        # Of a load that is listed on top there, the request says nothing new.
        listed = trial.loop.dispatcher.inventory.stack_at(site, slots[spot])[-1:]
        return [top.id for top in listed] != [load] and _may_stack(trial, slots[spot])

    if (yield from is_done(trial, request, may_ask)):
        trial.count("corrections", f"{load} to {spot}")
        _carry_over(trial, load, slots[spot])


def deliver_by_hand(trial):
    """Take a task's load to its destination some other way, and say that the task is done."""
    yield from _until_a_crane_is_on_its_way(trial)
    jobs = [job for job in _waiting(trial) if job.destination]
    if trial.scenario.inventory is None or not jobs:
        return
    job = trial.rng.choice(jobs)
    # Of a crane that it cannot hear, the block takes an operator's word. This one has not looked.
    request = Request("resolve", job.goal.id, "done")
    yield from _hold_flights(trial)

    def may_ask():
        place = trial.job(job.goal.id).destination
        return not trial.loop.dispatcher.ledger.moves_of(job.goal.id) and _may_stack(trial, place)

    if (yield from is_done(trial, request, may_ask)):
        trial.count("deliveries by hand", job.goal.id)
        job = trial.job(job.goal.id)
        if trial.loop.journal.find(job.goal.id).code == "marked_done":
            _carry_over(trial, job.load, job.destination)


def amend(trial):
    """Send a load somewhere else, whether or not it is on a hook, or make its task wait."""
    rng, scenario = trial.rng, trial.scenario
    yield from _until_a_crane_is_on_its_way(trial)
    followed = {earlier for job in scenario.jobs for earlier in job.goal.after}
    jobs = [job for job in _waiting(trial) if job.goal.id not in followed]
    used = {place.slot for job in scenario.jobs for place in (job.origin, job.destination) if place}
    free = [place for place in _slots(scenario.site) if place.slot not in used]
    free = [place for place in free if not trial.judge.ground.top((place.x, place.y))]
    if not (jobs and free):
        return
    job, place = rng.choice(jobs), rng.choice(free)
    amendment = Amendment(destination=place.name)
    if rng.random() < 0.2:
        amendment = Amendment(
            release=trial.loop.clock("predictor") + rng.uniform(0, 15), priority=2.0
        )
    if (yield from is_done(trial, Request("amend", job.goal.id, amendment=amendment))):
        trial.count("amendments", f"{job.goal.id}: {amendment}")
        for index, other in enumerate(scenario.jobs):
            if other.goal.id == job.goal.id and amendment.destination:
                scenario.jobs[index] = replace(other, destination=place)


def give_up_on_carried_load(trial):
    """A truck has left: pause, and cancel the task whose load is on a hook."""
    loop = trial.loop
    while not any(crane.body.loaded for crane in loop.rail.cranes):
        if trial.calm:
            return
        yield 0
    trial.begin(pause(trial))
    yield 2
    followed = {earlier for job in trial.scenario.jobs for earlier in job.goal.after}
    for job in _waiting(trial):
        if job.load in trial.judge.ground.hooks and job.goal.id not in followed:
            trial.cancelled.add(job.goal.id)
            if (
                yield from is_done(
                    trial,
                    Request("resolve", job.goal.id, "cancel"),
                    lambda job=job: _is_heard_to_carry(trial, job),
                )
            ):
                trial.count("loads put back", job.goal.id)
            return


def is_done(trial, request, may_ask=lambda: True):
    """Ask until the journal holds an answer, and tell whether that is "done"."""
    loop = trial.loop
    while trial.asking:  # They stand at one desk.
        yield 0
    trial.asking = True
    request, deadline = request._replace(token=str(trial.rng.getrandbits(60))), loop.now + _PATIENCE
    while not (receipt := loop.journal.receipt(request.token)):
        desk = loop.dispatcher.desk
        if not (desk.withheld or (loop.now < deadline and may_ask())):
            break
        if trial.is_up("predictor") and not desk.closed and may_ask():
            desk.ask(loop.clock("predictor"), request)
        if not loop.journal.receipt(request.token):
            yield 0
    trial.asking = False
    trial.log(f"{request[:3]}: {receipt and (receipt['verdict'], receipt['message'])}")
    return bool(receipt) and receipt["verdict"] == "done"


def _hold_flights(trial):
    """Where cranes fly low, the docs have them held before anything else moves a load."""
    if trial.loop.site.has_flight:
        trial.begin(pause(trial))
        yield 8 * trial.pace


def _may_stack(trial, place):
    loop = trial.loop
    if not loop.site.has_flight:
        return True
    bodies = [crane.body for crane in loop.rail.cranes]
    clear = all(
        abs(body.positions[0] - place.x) > loop.site.largest_load.length + 0.5 for body in bodies
    )
    return clear and "pause" in trial.judge.holds and not any(any(b.velocities) for b in bodies)


def _is_heard_to_carry(trial, job):
    """Tell whether `status` shows a task's load on the hook of a crane that is free to go on."""
    dispatcher = trial.loop.dispatcher
    return any(
        move.picked
        and trial.judge.ground.hooks[move.crane] == job.load
        and move.crane in dispatcher.cranes.trusted
        and move.crane not in trial.taken
        and move.stop_began is None
        for move in dispatcher.ledger.moves_of(job.goal.id)
    )


def _until_a_crane_is_on_its_way(trial):
    while not (trial.calm or any(c.order.stop for c in trial.loop.commands.values())):
        yield 0
    yield trial.rng.uniform(0, 4) * trial.pace


def _waiting(trial):
    statuses = ((job, trial.heard.get(job.goal.id)) for job in trial.scenario.jobs)
    return [
        job
        for job, status in statuses
        if status and status.state < TaskState.DONE and not status.state.final
    ]


def _slots(site):
    return [site.slots.place(slot) for slot in range(1, site.slots.count + 1)]


def _would_fill(trial, place):
    """Tell whether one more load would leave a stack no room for the tasks that name it."""
    height = sum(
        spot == (place.x, place.y) for spot, _ in trial.judge.ground.whereabouts().values()
    )
    named = sum(
        bool(job.destination) and job.destination.slot == place.slot for job in trial.scenario.jobs
    )
    return bool(named) and height + named + 1 >= (trial.loop.site.slots.tiers or 99)


def _carry_over(trial, load, place):
    if load in trial.judge.ground.hooks:
        trial.judge.complain(f"astray: {load} is said to be at {place.name}, and is on a hook")
    elif load in trial.judge.ground.whereabouts():
        trial.judge.ground.carry_over(load, place)


def confine_in_haste(trial):
    """Vouch that a crane stays where it stands, just as it is sent inward. That must be refused."""
    loop, index = trial.loop, trial.rng.randrange(2)
    while not trial.calm:
        yield 0
        status, command = loop.statuses.get(index), loop.commands.get(index)
        if (
            len(loop.supervisors) > 1
            or trial.taken
            or not (trial.is_up("supervisor_0") and command)
        ):
            continue
        supervisor, x = loop.supervisors[0], status.gantry
        sent_away = command.action is not Action.STOP and TOWARD[index] * (command.limit - x) > 2
        just_now = supervisor._epoch == command.epoch and command.sequence > status.sequence
        if sent_away and just_now and abs(status.claim - status.rear_claim) < 0.5:
            request = SupervisorRequest("withdraw", str(index + 1), (x - 1, x + 1))
            supervisor.operate(loop.clock("supervisor_0"), request)
            trial.count("hasty confinements")
            if any(
                item.confined and item.crane == index
                for item in supervisor.restrictions.withdrawals
            ):
                trial.judge.complain(
                    f"confinement: crane {index} may still go to {command.limit:g}"
                )
            return
