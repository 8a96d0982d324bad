"""A dispatch rule that changes its mind at every plan, and sooner or later fails."""

import random
from functools import partial

from crane_twin.control.dispatch.planner.rules import OwnRule
from crane_twin.own_rule import answer_of

_SHARE = 0.2  # Of the seeds


def draw_rule(seed):
    """Return a rule for some seeds, and None for the others."""
    rng = random.Random(f"rule {seed}")
    return (
        OwnRule("wild", partial(answer_of, partial(_wild, rng))) if rng.random() < _SHARE else None
    )


def _wild(rng, view):
    chosen = rng.sample(view.waiting, rng.randint(0, len(view.waiting)))
    order = [(task.id, rng.choice([0, 1, None])) for task in chosen]
    if rng.random() < 0.3:
        view.price(order)
    if rng.random() < 0.05:
        raise RuntimeError("it gives up")
    if rng.random() < 0.05:
        return rng.choice([None, [("nobody", 0)], [(view.waiting[0].id, 2)]])
    return order
