"""What makes one task unfit for a site, whether it comes from a file or from a topic."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

from crane_twin.model.errors import InputError
from crane_twin.model.motion import TINY
from crane_twin.model.names import fold, hint, quote, squash
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Site, Zone
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import ANY_SLOT, WHEREVER, Task, any_in, is_open, priority_named

# About 116 days. Much later, rounding in a plan's times would outgrow `TINY`.
LONGEST_TIME = 1e7
# Beyond these, sums of priorities or of energies would lose their smaller terms.
HIGHEST_PRIORITY = 1e6
HEAVIEST = 1e8  # kg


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


def task_end(site: Site, text: str, end: Literal["origin", "destination"]) -> Place:
    """Return the place that a task's text stands for, which it may leave to an inventory."""
    if end == "origin" and not text.strip():
        return WHEREVER
    try:
        return locate(site, text)
    except InputError as error:
        if end == "origin":
            raise
        if found := open_destination(site, text):
            return found
        if advice := hint(text, site.zones):
            raise InputError(f"{quote(text)} is an unknown place or zone{advice}") from None
        if site.zones:
            raise InputError(f"{error}; the zones are {', '.join(site.zones)}") from None
        raise


def open_destination(site: Site, text: str) -> Place | None:
    """Return the destination that `any` or a zone's name stands for."""
    key = fold(text)
    return next((any_in(name) for name in (ANY_SLOT.name, *site.zones) if fold(name) == key), None)


def located(site: Site, tasks: Iterable[Task]) -> list[Task]:
    """Return a program's tasks with what it gave as a task list's text resolved on a site.

    That may be a place, a crane's name, a priority's name, or one id as `after`.
    """
    found, problems = [], list[str]()
    for task in tasks:
        try:
            changes = _resolved(site, task)
            found.append(replace(task, **changes) if changes else task)
        except InputError as error:
            problems += (f"task {task.id}: {cause}" for cause in error.problems)
    if problems:
        raise InputError(*problems)
    return found


def _resolved(site: Site, task: Task) -> dict[str, Any]:
    given: dict[str, Any] = vars(task)
    changes: dict[str, Any] = {}
    for end in "origin", "destination":
        if not isinstance(given[end], Place):
            changes[end] = task_end(site, "" if given[end] is None else str(given[end]), end)
    if not isinstance(given["id"], str):
        changes["id"] = str(given["id"])
    if isinstance(given["crane"], str):
        changes["crane"] = crane_index(site, given["crane"])
    elif given["crane"] not in (None, 0, 1):
        raise InputError(f"crane must be 0, 1, a name or None, not {given['crane']!r}")
    if isinstance(given["priority"], str):
        changes["priority"] = priority_named(given["priority"])
    after = (given["after"],) if isinstance(given["after"], str) else given["after"]
    if (ids := tuple(map(str, after))) != given["after"]:
        changes["after"] = ids
    return changes


def task_problems(site: Site, task: Task, *, with_inventory: bool = False) -> list[str]:
    """Return why a task cannot be done, one line a cause. Other tasks and loads play no part."""
    problems = []
    if not task.id.strip():
        problems.append("the id is empty")
    elif task.id in task.after:
        problems.append(f"task {quote(task.id)} cannot come after itself")
    return [
        *problems,
        *_number_problems(task),
        *load_type_problems(site, task.load_type),
        *_open_end_problems(site, task, with_inventory),
        *_reach_problems(site, task, with_inventory),
        *_lifting_problems(site, task),
        *_zone_problems(site, task, with_inventory),
    ]


def weight_problems(weight: float | None) -> list[str]:
    if weight is None or 0 <= weight <= HEAVIEST:
        return []
    return [f"weight must be from 0 to {HEAVIEST:,.0f} kg, not {weight:.12g}"]


def load_type_problems(site: Site, name: str) -> list[str]:
    """On a site without load types, a load's type is only a note."""
    if not name or not site.load_types or fold(site.load_type(name).name) == fold(name):
        return []
    advice = hint(name, site.load_types) or f"; the site has {', '.join(site.load_types)}"
    return [f"load_type {quote(name)} is unknown{advice}"]


def _number_problems(task: Task) -> Iterator[str]:
    for name in ("release", "pick_time", "drop_time", "arrival"):
        seconds = getattr(task, name)
        if seconds is not None and not 0 <= seconds <= LONGEST_TIME:
            yield f"{name} must be from 0 to {LONGEST_TIME:,.0f} s, not {seconds:.12g}"
    # A due time may have passed already: the task is then late from the start.
    if task.due is not None and not abs(task.due) <= LONGEST_TIME:
        yield f"due must be a finite time, within {LONGEST_TIME:,.0f} s, not {task.due:.12g}"
    if not 0 < task.priority <= HIGHEST_PRIORITY:
        yield (
            f"priority must be positive, and at most {HIGHEST_PRIORITY:,.0f}, "
            f"not {task.priority:.12g}"
        )
    yield from weight_problems(task.weight)


def _open_end_problems(site: Site, task: Task, with_inventory: bool) -> Iterator[str]:
    if task.origin == WHEREVER:
        if not task.load:
            yield "origin is empty"
        elif not with_inventory:
            yield f"origin is empty, and it takes an inventory to find load {quote(task.load)}"
    zone, name = site.zone_meant(task.destination), quote(task.destination.name)
    if is_open(task.destination) and not (zone and zone.places):
        if zone is None and task.destination != ANY_SLOT:
            yield f"destination {name} is an unknown zone"
        elif site.slots is None:
            yield "destination 'any' stands for a slot, and the site has none"
        elif not with_inventory:
            yield f"destination is {name}, and it takes an inventory to choose a slot"


def _lifting_problems(site: Site, task: Task) -> Iterator[str]:
    cranes = site.cranes if task.crane is None else [site.cranes[task.crane]]
    if not any(crane.lifts(task.weight) for crane in cranes):
        limits = " and ".join(f"{crane.name} ({crane.rated_load:,.0f} kg)" for crane in cranes)
        yield f"a weight of {task.weight:,.0f} kg is above the rated load of {limits}"


def _zone_problems(site: Site, task: Task, with_inventory: bool) -> Iterator[str]:
    """Yield why a destination can never take a load, once the load's type is known."""
    if not site.zones or load_type_problems(site, task.load_type):
        return
    stacks, goal = Stacks(site), task.destination
    key, zone, kind = stacks.key(goal), site.zone_meant(goal), site.load_type(task.load_type)
    if key is not None and not with_inventory and stacks.level(goal) > stacks.capacity(key):
        yield f"destination {quote(goal.label)} is above the limit of {stacks.capacity(key)} tiers"
    if not kind.zones or (with_inventory and not task.load_type):
        return
    if zone and not zone.places:
        fits = any(zone.meets(site.zones[name]) for name in kind.zones)
    else:
        fits = key is None or stacks.admits(key, kind.name)
    if not fits:
        zones = " or ".join(map(quote, kind.zones))
        yield f"destination {quote(goal.label)} cannot take a {kind.name}, which needs zone {zones}"


def _reach_problems(site: Site, task: Task, with_inventory: bool) -> Iterator[str]:
    allowed = (0, 1) if task.crane is None else (task.crane,)
    cranes = [crane for crane in allowed if site.cranes[crane].lifts(task.weight)]
    if not cranes or set(cranes) & set(task.able_cranes(site)):
        return
    ends = {task.destination: "destination", task.origin: "origin"}
    stated = [end for end in (task.origin, task.destination) if not is_open(end)]
    unreached = [
        place
        for place in dict.fromkeys(stated)
        if not any(site.reaches(crane, place, task.load_type) for crane in cranes)
    ]
    who = "no crane can" if len(cranes) == 2 else f"{site.cranes[cranes[0]].name} cannot"
    if len(cranes) < len(allowed):
        who = f"only {site.cranes[cranes[0]].name} may lift the load, and it cannot"
    for place in unreached:
        causes = " and ".join(
            dict.fromkeys(shortfall(site, crane, place, task.load_type) for crane in cranes)
        )
        yield f"{who} reach {ends[place]} {quote(place.label)}: {causes}"
    low, high = min(site.span(c)[0] for c in cranes), max(site.span(c)[1] for c in cranes)
    for zones in _zones_needed(site, task):
        if all(_lies_outside(site, zone, low, high) for zone in zones):
            names = " and ".join(quote(zone.name) for zone in zones)
            yield f"{who} reach zone {names}, outside {low:g} to {high:g} m"
    if not unreached and len(stated) == 2 and not _can_hand_over(site, with_inventory):
        yield (
            f"no crane can reach both {quote(task.origin.label)} and "
            f"{quote(task.destination.label)}; give the site a handover place that both cranes "
            "reach, or split the move at such a place"
        )


def _zones_needed(site: Site, task: Task) -> Iterator[list[Zone]]:
    """Yield each set of zones, in one of which an open destination must be found."""
    if zone := site.zone_meant(task.destination):
        yield [zone]
    names = site.load_type(task.load_type).zones if task.load_type else ()
    if names and not site.places_meant(task.destination):
        yield [site.zones[name] for name in names]


def _lies_outside(site: Site, zone: Zone, low: float, high: float) -> bool:
    xs = [spot.x for spot in zone.places or (zone.corners(site.slots) if site.slots else ())]
    return all(x < low - TINY for x in xs) or all(x > high + TINY for x in xs)


def _can_hand_over(site: Site, with_inventory: bool) -> bool:
    return (with_inventory and site.slots is not None) or any(
        site.reaches(0, place) and site.reaches(1, place) for place in site.handover
    )


def shortfall(site: Site, crane: int, place: Place, load_type: str = "") -> str:
    """Return why a crane does not reach a place."""
    limits, (low, high) = site.cranes[crane], site.span(crane)
    if not low - TINY <= place.x <= high + TINY:
        first, last = limits.range
        if first - TINY <= place.x <= last + TINY:
            return f"x = {place.x:g} m is outside {low:g} to {high:g} m"
        return f"x = {place.x:g} m is outside {limits.name}'s range of {first:g} to {last:g} m"
    near, far = limits.trolley_range
    if near - TINY <= place.y <= far + TINY and (
        cause := site.obstruction(crane, place, load_type)
    ):
        return cause
    if limits.hoist and near - TINY <= place.y <= far + TINY:
        return (
            f"tier {place.tier} is {site.height(place, load_type):g} m up, "
            f"above a travel height of {limits.hoist.travel_height:g} m"
        )
    return f"y = {place.y:g} m is outside the trolley's range of {near:g} to {far:g} m"
