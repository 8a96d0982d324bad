"""What makes one task unfit for a site, whether it comes from a file or from a topic."""

from __future__ import annotations

from collections.abc import Iterator

from crane_twin.model.errors import InputError
from crane_twin.model.motion import TINY
from crane_twin.model.names import fold, quote, squash
from crane_twin.model.site import Place, Site
from crane_twin.model.task import Task

# About 116 days. Much later, rounding in a plan's times would outgrow `TINY`.
LONGEST_TIME = 1e7


def crane_index(site: Site, text: str) -> int | None:
    """Return the crane that 1, 2 or a name stands for, and None if the choice is left open.

    Any other text raises `InputError`.
    """
    key = fold(text)
    for index, crane in enumerate(site.cranes):
        if key.lstrip("0") == str(index + 1) or squash(key) == squash(crane.name):
            return index
    if key in ("", "any", "auto"):
        return None
    first, second = (crane.name for crane in site.cranes)
    raise InputError(f"{quote(text)} is an unknown crane; write 1, 2, {first} or {second}")


def task_problems(site: Site, task: Task) -> list[str]:
    """Return why a task cannot be done, one line a cause. Other tasks play no part."""
    problems = []
    if not task.id.strip():
        problems.append("the id is empty")
    elif task.id in task.after:
        problems.append(f"task {quote(task.id)} cannot come after itself")
    times = {"release": task.release, "pick_time": task.pick_time, "drop_time": task.drop_time}
    problems += [
        f"{name} must be from 0 to {LONGEST_TIME:,.0f} s, not {seconds:.12g}"
        for name, seconds in times.items()
        if seconds is not None and not 0 <= seconds <= LONGEST_TIME
    ]
    return [*problems, *_reach_problems(site, task)]


def _reach_problems(site: Site, task: Task) -> Iterator[str]:
    cranes = (0, 1) if task.crane is None else (task.crane,)
    if set(cranes) & set(task.able_cranes(site)):
        return
    ends = {task.destination: "destination", task.origin: "origin"}
    unreached = [
        place
        for place in dict.fromkeys((task.origin, task.destination))
        if not any(site.reaches(crane, place) for crane in cranes)
    ]
    for place in unreached:
        who = "no crane can" if task.crane is None else f"{site.cranes[task.crane].name} cannot"
        causes = " and ".join(dict.fromkeys(_shortfall(site, crane, place) for crane in cranes))
        yield f"{who} reach {ends[place]} {quote(place.name)}: {causes}"
    if not unreached:
        yield (
            f"no crane can reach both {quote(task.origin.name)} and "
            f"{quote(task.destination.name)}; split the move at a place that both cranes reach"
        )


def _shortfall(site: Site, crane: int, place: Place) -> str:
    low, high = site.span(crane)
    hoist = site.cranes[crane].hoist
    if hoist and low - TINY <= place.x <= high + TINY:
        return (
            f"tier {place.tier} is {site.height(place):g} m up, "
            f"above a travel height of {hoist.travel_height:g} m"
        )
    return f"x = {place.x:g} m is outside {low:g} to {high:g} m"
