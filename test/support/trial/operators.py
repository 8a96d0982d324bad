"""What people do at the rail. Each story yields waits, and in the end undoes what it did."""

import math

from crane_twin.control.messages import DriveMode, Verdict
from crane_twin.control.safety.requests import Request


def _ask(trial, request, patience=math.inf):
    """Ask whichever supervisor is in charge until it answers, and return the verdict."""
    loop = trial.loop
    deadline = loop.now + patience
    while loop.now < deadline:
        leaders = [
            (supervisor, f"supervisor_{number}")
            for number, supervisor in loop.supervisors.items()
            if trial.is_up(f"supervisor_{number}") and not supervisor.standing_by
        ]
        if leaders:
            supervisor, node = trial.rng.choice(leaders)
            verdict = supervisor.operate(loop.clock(node), request).verdict
            if verdict is not Verdict.PENDING:
                trial.log(f"{request} {verdict.name}")
                return verdict
        yield 0
    return Verdict.PENDING


def _insist(trial, request):
    while (yield from _ask(trial, request)) is Verdict.REFUSED:
        yield 1


def _shown(trial):
    """Return the restrictions as `crane-twin status` shows them."""
    reported = (status.restrictions for status in trial.loop.statuses.values())
    return max(reported, key=lambda restrictions: restrictions.version, default=None)


def _resume(trial):
    """Press `resume`, once the person who holds the cranes, if there is one, has let go."""
    while trial.pausing:
        yield 0
    trial.resuming += 1
    trial.judge.holds.clear()
    verdict = yield from _ask(trial, Request("resume"))
    trial.resuming -= 1
    return verdict


def pause(trial):
    while trial.resuming or trial.pausing:
        yield 0
    trial.count("pauses")
    trial.pausing = True
    if (yield from _ask(trial, Request("pause"))) is Verdict.DONE:
        trial.judge.holds["pause"] = trial.loop.now
    yield trial.rng.uniform(1, 22) * trial.pace
    trial.pausing = False
    while (yield from _resume(trial)) is not Verdict.DONE:
        yield 1
    # A supervisor that still has the pause in a file of its own holds again if it takes charge.
    holds = {id(hold): hold.get() for hold in trial.loop.holds.values()}
    if len(holds) > 1 and any(c.code == "paused" for hold in holds.values() for c in hold):
        trial.troubled.add("paused")


def resume_after_faults(trial):
    """Press `resume` for a hold only if it names a cause for which the docs call for one."""
    while True:
        yield 2
        shown = _shown(trial)
        if shown and any((cause.crane or cause.code) in trial.troubled for cause in shown.causes):
            yield from _resume(trial)


def trip_drive(trial):
    crane = yield from trial.take_crane()
    trial.count("drive faults")
    trial.troubled.add(trial.loop.site.cranes[crane].name)
    trial.loop.rail.cranes[crane].mode = DriveMode.FAULT
    yield trial.rng.uniform(0.5, 6)
    trial.give_back(crane)


def close(trial):
    rng, judge, site = trial.rng, trial.judge, trial.loop.site
    name, low = f"work {rng.getrandbits(16)}", round(rng.uniform(*site.runway), 1)
    stretch = low, low + rng.choice([0.5, 2.0, 5.0]) * trial.pace
    trial.count("closures asked for", stretch)
    for ends in judge.ends:
        ends += stretch
    verdict = yield from _ask(trial, Request("close", name, stretch), 20 * trial.pace)
    if verdict is Verdict.DONE:
        trial.count("closures")
        judge.closures[name] = stretch
        yield rng.uniform(0, 20) * trial.pace
        del judge.closures[name]
    if (yield from _ask(trial, Request("open", name))) is not Verdict.DONE:
        trial.begin(_tidy(trial, name), awaited=False)


def _tidy(trial, name):
    """Open a closure that was asked for but never promised, should it turn up after all."""
    while True:
        yield 2
        shown = _shown(trial)
        if shown and any(closure.name == name for closure in shown.closures):
            yield from _ask(trial, Request("open", name))


def withdraw(trial):
    crane = yield from trial.take_crane()
    trial.count("withdrawals")
    if (yield from _ask(trial, Request("withdraw", str(crane + 1)))) is Verdict.DONE:
        trial.judge.withdrawals[crane] = trial.loop.now
        yield trial.rng.uniform(0, 25) * trial.pace
        del trial.judge.withdrawals[crane]
    yield from _insist(trial, Request("restore", str(crane + 1)))
    trial.give_back(crane)


def confine(trial):
    """Take a crane into manual mode or switch it off, and declare a stretch for it to stay in."""
    loop, rng = trial.loop, trial.rng
    index = yield from trial.take_crane()
    crane, by_hand = loop.rail.cranes[index], rng.random() < 0.5
    trial.count("cranes taken out", f"{index}, {'by hand' if by_hand else 'switched off'}")
    if by_hand:
        trial.troubled.add(loop.site.cranes[index].name)
        crane.drive_by_hand()
    else:
        loop.switch_off(index)
    yield rng.uniform(0, 4)
    while any(crane.body.velocities):
        yield 0
    x, margin = crane.body.positions[0], rng.choice([1.0, 3.0, 8.0])
    over_a_place = trial.judge.ground.spot_under(crane.body)
    request = Request("withdraw", str(index + 1), (x - margin, x + margin))
    if (yield from _ask(trial, request, 20 * trial.pace)) is Verdict.DONE:
        trial.count("confinements")
        low, high = loop.site.rail_of(index)
        if by_hand:
            target = min(max(x + rng.uniform(-0.9, 0.9), low + 0.1), high - 0.1)
            gap = abs(loop.rail.cranes[1 - index].body.positions[0] - target)
            # Nothing keeps two confined cranes apart but their operators.
            if 1 - index not in trial.taken or gap > loop.site.separation.distance + 1:
                crane.drive_by_hand(target)
        yield rng.uniform(2, 20) * trial.pace
        if by_hand and (over_a_place or loop.site.obstacles):
            # A stop there may be unrecorded, and counts only if the crane is back over its place.
            # Nor may it be left too near an obstacle.
            crane.drive_by_hand(x)
            yield 6 * trial.pace
    if by_hand:
        crane.hand_back()
    else:
        loop.switch_on(index)
    yield from _insist(trial, Request("restore", str(index + 1)))
    trial.give_back(index)


def land_by_hand(trial):
    """Take over whenever a crane comes to a manual place for a stop. No `resume` follows."""
    loop, rng, ground = trial.loop, trial.rng, trial.judge.ground
    manual = {(place.x, place.y) for place in loop.site.places.values() if place.manual}
    while manual and not trial.calm:
        yield 0
        for index, crane in enumerate(loop.rail.cranes):
            order = loop.commands[index].order if index in loop.commands else None
            if not (order and order.stop and (order.gantry, order.trolley) in manual):
                continue
            body, loaded = crane.body, order.kind == "drop"
            there = math.dist(body.positions[:2], (order.gantry, order.trolley)) < 0.08
            if there and body.loaded == loaded and not any(body.velocities[:2]):
                if index in trial.taken or not (crane.handling or rng.random() < 0.3):
                    continue
                trial.taken.add(index)
                trial.count("landings")
                crane.drive_by_hand()
                yield rng.uniform(0.5, 4)
                if rng.random() < 0.8:
                    ground.hand_over(trial.judge.called_for(index))
                    (ground.drop if loaded else ground.pick)(index, body, by_hand=True)
                    crane.land_by_hand()
                    yield rng.uniform(0.5, 4)
                trial.give_back(index)
                yield 3
