"""A long run: 30 to 150 tasks that arrive one after another at a nearly full yard."""

from dataclasses import replace

from support.trial import users
from support.trial.scenario import Job

from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.inventory import Inventory, Load

_FREE = 7  # Cells that are kept free: a stack's worth to dig into on each side of the rail.
_A_TASK = 25.0  # s, about


def lengthened(rng, scenario):
    """Return a scenario on the same site and cranes, with a full yard and a long list."""
    site, slots = scenario.site, scenario.site.slots
    heights = dict.fromkeys(range(1, slots.count + 1), slots.tiers)
    for _ in range(_FREE + rng.randint(1, 4)):
        heights[rng.choice([slot for slot, height in heights.items() if height])] -= 1
    stacked = [
        Load(f"L{slot}.{tier}", slots.place(slot, tier))
        for slot, height in heights.items()
        for tier in range(1, height + 1)
    ]
    leaving = rng.sample(stacked, len(stacked))
    staying = [leaving.pop() for _ in range(10)]
    entrance, way_out = site.places["Entrance"], site.places["Exit"]
    jobs, loads = [], list(stacked)
    for number in range(rng.randint(30, 150)):
        kind = rng.choice(["in", "out", "restack"] if leaving else ["in", "restack"])
        if kind == "in":
            loads.append(load := Load(f"N{number}", entrance))
        else:
            load = leaving.pop() if kind == "out" else rng.choice(staying)
        goal = TaskGoal(
            id=str(number),
            origin=entrance.name if kind == "in" else "",
            destination=way_out.name if kind == "out" else "any",
            release=rng.choice([0.0, 0.0, 0.0, 40.0]),
            load=load.id,
        )
        jobs.append(Job(goal, load.id, load.place, way_out if kind == "out" else None))
    inventory = Inventory.of(site, stacked)
    return replace(
        scenario,
        jobs=jobs,
        loads=loads,
        inventory=inventory,
        length=len(jobs) * _A_TASK * scenario.pace,
    )


def send_in_turn(trial):
    """Keep a few tasks waiting. No load is sent in that would leave too little room."""
    scenario, ground, sent = trial.scenario, trial.judge.ground, []
    room = scenario.site.slots.count * scenario.site.slots.tiers - _FREE
    for job in list(scenario.jobs):
        while len(waiting := [other for other in sent if not _is_over(trial, other)]) > 8:
            yield 2
        stacked = sum(not ground.is_gate(spot) for spot, _ in ground.whereabouts().values())
        coming = sum(bool(other.goal.origin) for other in waiting) + sum(map(bool, ground.hooks))
        if job.goal.origin and stacked + coming >= room:
            scenario.jobs.remove(job)
            trial.counts["tasks"] -= 1
        else:
            sent.append(job)
            trial.begin(users.send(trial, job))
            yield trial.rng.expovariate(1 / _A_TASK)


def _is_over(trial, job):
    status = trial.heard.get(job.goal.id)
    return bool(status) and status.state.final and status.state is not TaskState.FAILED
