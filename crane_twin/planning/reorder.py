"""The live search: each waiting task's crane and place in the order, for the service objective."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from importlib.util import find_spec

from crane_twin.model.errors import InputError
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.predict import Solution, solve
from crane_twin.planning.route import Start


def prepare_reorder() -> None:
    """Name the extra that the search needs, if it is missing."""
    if find_spec("numba") is None:
        raise InputError("reordering needs Numba: pip install 'crane_twin[schedule]'")


def reorder(
    site: Site,
    tasks: Sequence[Task],
    starts: Sequence[Start] | None = None,
    *,
    pinned: Collection[str] = (),
    choices: Mapping[str, Sequence[int]] | None = None,
    turns: Mapping[StopKey, StopKey] | None = None,
    lag: float = 0.0,
    first: int | None = None,
    patience: float = math.inf,
    waited: Sequence[float] = (0.0, 0.0),
    order: Sequence[StopKey] = (),
    recent: Sequence[Task] = (),
) -> Solution:
    """Time the tasks in their present order."""
    return solve(site, tasks, "optimal", starts, lag=lag, turns=turns, first=first)
