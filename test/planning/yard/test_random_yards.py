"""Random yards, worked in any order that the rules allow, and acted out on a separate checker."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from support.stocked_yards import (
    assert_delivered,
    checker_for,
    random_block,
    random_inventory,
    random_orders,
    spot,
    spots,
)

from crane_twin import InputError
from crane_twin.model.contents import Contents
from crane_twin.model.inventory import Load
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.task import WHEREVER
from crane_twin.planning.yard.admission import admit
from crane_twin.planning.yard.breakdown import break_down


def random_case(seed, count=25):
    rng = random.Random(seed)
    site = random_block(rng)
    inventory = random_inventory(rng, site, rng.choice([0.2, 0.5, 0.7, 0.9]))
    return rng, site, inventory, *random_orders(rng, site, inventory, count)


def work_in_any_order(seed):
    """Make the moves in a random order that keeps `after` and the turns. Count them by kind."""
    rng, site, inventory, tasks, loads = random_case(seed)
    work, yard = break_down(site, tasks, inventory), checker_for(site, inventory)
    left, by_id = {move.id: move for move in work.moves}, {task.id: task for task in tasks}
    while left:
        move = rng.choice([move for move in left.values() if not work.follows(move) & left.keys()])
        crane = rng.choice(work.choices[move.id])
        low, high = site.span(crane)
        assert all(low <= place.x <= high for place in (move.origin, move.destination))
        yard.pick(crane, move.load, *spot(move.origin))
        yard.drop(crane, move.load, *spot(move.destination))
        if left.pop(move.id).ends_task:
            assert move.load == loads[move.id]
            assert_delivered(site, by_id.pop(move.id), move.destination)
    assert by_id.keys() == work.blocked.keys()
    assert yard.standing() == spots(work.inventory_after)
    assert all(
        load.weight == inventory.loads.get(load.id, load).weight for load in work.inventory_after
    )
    return Counter(move.kind for move in work.moves) + Counter(blocked=len(by_id))


def test_any_order_within_the_rules_picks_from_the_top_and_drops_on_top():
    seen = sum(map(work_in_any_order, range(150)), Counter())
    assert min(seen["dig"], seen["second_leg"], seen["blocked"]) > 100
    assert seen["blocked"] < (seen["direct"] + seen["second_leg"]) / 2


def test_checker_catches_a_dig_that_is_left_out(monkeypatch):
    above = Contents.above
    monkeypatch.setattr(Contents, "above", lambda self, load: above(self, load)[:2])
    with pytest.raises(AssertionError, match=r"is not on top|at tier"):
        list(map(work_in_any_order, range(150)))


class Shift:
    """The least that a dispatcher does. It plans afresh before every step, and keeps no plan."""

    def __init__(self, seed):
        self.rng, self.site, self.inventory, self.to_come, self.loads = random_case(seed, 14)
        self.yard = checker_for(self.site, self.inventory)
        self.tasks, self.under_way, self.seen = {}, [], Counter()
        self.spans, self.held, self.now = None, {}, 0.0
        self.between_legs = set()

    def run(self):
        while self.to_come:
            self.rng.choice([self.arrive, self.upset, self.step, self.step, self.step])()
        self.spans, self.held, self.now = None, {}, 1e6
        for _ in range(2000):
            if not self.step():
                break
        assert not self.under_way
        assert self.tasks.keys() == self.plan().blocked.keys()
        return self.seen + Counter(blocked=len(self.tasks))

    def arrive(self):
        task = self.to_come.pop(0)
        task = replace(task, origin=task.origin if task.origin.slot is None else WHEREVER)
        digs = [move for move in self.plan().moves[: len(self.under_way)] if move.kind == "dig"]
        try:
            self.tasks[task.id] = admit(
                self.site,
                replace(task, load=self.loads[task.id]),
                self.inventory,
                [*digs, *self.tasks.values()],
            )
        except InputError:
            self.seen["refused"] += 1

    def upset(self):
        rng, site = self.rng, self.site
        self.now += 60
        whole, cut = [site.span(0), site.span(1)], rng.uniform(30, 70)
        self.spans = rng.choice(
            [whole, whole, [whole[0], None], [None, whole[1]], [(0, cut + 15), (cut - 15, 100)]]
        )
        names = rng.sample(list(self.tasks), min(len(self.tasks), rng.choice([0, 0, 1])))
        self.held = dict.fromkeys(names, Blockage.NO_ROOM())
        if waiting := [going for going in self.under_way if not going.picked]:
            given_up = rng.choice(waiting)
            self.under_way.remove(given_up)
            if rng.random() < 0.3:
                self.tasks.pop(given_up.task.id, None)
                self.under_way = [g for g in self.under_way if g.picked or g.task.id in self.tasks]

    def plan(self):
        return break_down(
            self.site,
            list(self.tasks.values()),
            self.inventory,
            under_way=self.under_way,
            between_legs=self.between_legs,
            spans=self.spans,
            held=self.held,
            now=self.now,
        )

    def step(self):
        """Set off, pick or drop, whichever the rules allow. Tell whether anything could be done."""
        work = self.plan()
        self.seen["stale"] += len(work.stale)
        self.under_way = [going for going in self.under_way if going not in work.stale]
        pinned = dict(zip((move.id for move in work.moves), self.under_way, strict=False))
        steps = []
        for move in work.moves:
            if going := pinned.get(move.id):
                turn = work.turns.get((move.id, "pick"), ("", ""))
                waits = turn[0] in pinned and not (turn[1] == "pick" and pinned[turn[0]].picked)
                if going.picked or not (waits or pinned.keys() & move.after):
                    steps.append((self.drop if going.picked else self.pick, going))
            elif work.follows(move) <= pinned.keys():
                idle = set(work.choices[move.id]) - {going.crane for going in self.under_way}
                steps += [(self.under_way.append, replace(move, crane=c)) for c in idle]
        assert steps or not work.moves, "deadlock"
        if steps:
            act, going = self.rng.choice(steps)
            act(going)
            assert self.yard.standing() == spots(self.inventory)
        return bool(steps)

    def pick(self, going):
        self.yard.pick(going.crane, going.load, *spot(going.origin))
        self.inventory = self.inventory.after_pick(going.load)
        self.under_way[self.under_way.index(going)] = replace(going, pick_end=self.now)

    def drop(self, going):
        self.yard.drop(going.crane, going.load, *spot(going.destination))
        self.inventory = self.inventory.after_drop(self.site, Load(going.load, going.destination))
        self.under_way.remove(going)
        self.seen[going.kind] += 1
        if going.kind == "first_leg" and (task := self.tasks.get(going.task.id)):
            self.tasks[task.id] = replace(task, origin=going.destination)
            self.between_legs.add(task.id)
        elif going.kind != "dig" and (task := self.tasks.pop(going.task.id, None)):
            assert going.load == self.loads[task.id]
            assert_delivered(self.site, task, going.destination)


def test_planning_afresh_at_every_step_never_deadlocks_or_misplaces_a_load():
    seen = sum((Shift(seed).run() for seed in range(80)), Counter())
    assert min(seen["dig"], seen["second_leg"]) > 40
    assert seen["stale"]
    assert seen["blocked"] + seen["refused"] < (seen["direct"] + seen["second_leg"]) / 2
