"""Draw a trial's site, tasks, loads and cranes."""

import math
from dataclasses import dataclass, replace
from functools import cache

from support.trial.flight import bystanders, over_the_stacks, with_flight

from crane_twin import load_site
from crane_twin.control.messages import TaskGoal
from crane_twin.control.settings import Settings
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.site import Axis, Crane, Hoist, Place, Separation, Site, Slots
from crane_twin.resources import shipped
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.lossy_link import LinkFaults

SETTINGS = Settings(period=0.5, timeout=2.5, drift_tolerance=3.0)
_RAIL = 24.0


@dataclass(frozen=True)
class Job:
    """A goal, the load that it means, and where that is and is to go; None is any slot."""

    goal: TaskGoal
    load: str
    origin: Place
    destination: Place | None


@dataclass(frozen=True)
class Scenario:
    """`loads` is what truly stands in the yard. The block knows it only by an inventory."""

    site: Site
    jobs: list[Job]
    loads: list[Load]
    inventory: Inventory | None
    disturbances: Disturbances
    link_faults: LinkFaults
    pace: float  # How much longer everything takes than on the short rail.
    length: float = 0.0  # s; in a long run, about how long tasks go on arriving
    data: dict | None = None  # Of a terminal, the site as its file gives it.


def draw_scenario(rng, flight_rng):
    """Flight has draws of its own, so that a run is the same but for it."""
    stacking = rng.random() < 0.04
    site = _stacking_site() if stacking else _short_site(rng)
    known = rng.random() < 0.3
    if flies := flight_rng.random() < 0.3:
        site = over_the_stacks(site) if stacking else with_flight(flight_rng, site)
        known = flight_rng.random() < 0.6
    jobs, loads = (_stacked_jobs if known else _plain_jobs)(rng, site, 2 if stacking else 4)
    if flies and known:
        loads += bystanders(flight_rng, site, loads, [job.destination for job in jobs])
    return Scenario(
        site=site,
        jobs=jobs,
        loads=loads,
        inventory=Inventory.of(site, [x for x in loads if x.place.slot]) if known else None,
        disturbances=draw_disturbances(rng, jobs),
        link_faults=draw_link_faults(rng),
        pace=5.0 if stacking else 1.5 if flies else 1.0,
    )


@cache
def _stacking_site():
    return load_site(shipped("config") / "stacking_site.yaml")


def _short_site(rng):
    """Return a rail on which each crane reaches everything, or else must hand loads over."""
    gates = [
        Place(name, x, 0.0, manual=rng.random() < 0.5)
        for name, x in (("Entrance", 0.0), ("Exit", _RAIL))
    ]

    def crane(name, home):
        speed = rng.uniform(2, 4)
        gantry = Axis(speed, speed * rng.uniform(0.5, 1), rng.uniform(1, 2))
        hoist = Hoist(3.0, 2.0, 3.0, travel_height=2.0) if rng.random() < 0.4 else None
        return Crane(name, home, gantry, Axis(1.5, 1.0, 1.5), hoist)

    west, east = map(crane, ("west", "east"), gates)
    if rng.random() < 0.15:
        west = replace(west, range=(-6.0, 15.0))
    overrun, transfer = rng.choice([0.0, 6.0, 8.0]), Place("Transfer", 12.0, 3.0)
    return Site(
        name="trial",
        runway=(-overrun, _RAIL + overrun),
        separation=Separation(6.0),
        handling_time=rng.choice([0.0, 2.0]),
        cranes=(west, east),
        slots=Slots(bays=7, rows=3, bay_pitch=3.0, row_pitch=1.0, origin=(3.0, 0.0), tiers=3),
        places={place.name: place for place in (*gates, transfer)},
        tier_height=0.5,
        handover=(transfer,),
    )


def _free_places(rng, site):
    """Return the gates and some slots, in an order to use them up in."""
    slots = [site.slots.place(slot) for slot in rng.sample(range(1, site.slots.count + 1), 8)]
    places = [site.places["Entrance"], site.places["Exit"], *slots]
    rng.shuffle(places)
    return places


def _plain_jobs(rng, site, most):
    """Give each task a load of its own, or the load that the task before it has set down."""
    places, jobs, loads = _free_places(rng, site), [], []
    for number in range(rng.randint(2, most)):
        follows = jobs and rng.random() < 0.2
        if follows and rng.random() < 0.5:
            load, origin = jobs[-1].load, jobs[-1].destination
        else:
            load, origin = f"L{number}", places.pop()
            loads.append(Load(load, origin))
        after = (jobs[-1].goal.id,) if follows else ()
        jobs.append(_job(rng, site, number, load, origin, places.pop(), after=after))
    return jobs, loads


def _stacked_jobs(rng, site, most):
    """Stack loads up to three high, and ask for some that may be buried."""
    places = _free_places(rng, site)
    slots = [place for place in places if place.slot]
    loads = [
        Load(f"L{slot.slot}.{tier}", site.slots.place(slot.slot, tier))
        for slot in slots[:3]
        for tier in range(1, rng.randint(1, 3) + 1)
    ]
    loads.append(Load("new", site.places["Entrance"]))
    jobs = []
    for number, load in enumerate(rng.sample(loads, rng.randint(2, min(most, 3)))):
        destination = rng.choice([None, slots[3 + number], site.places["Exit"]])
        job = _job(rng, site, number, load.id, load.place, destination)
        origin = "" if load.place.slot else load.place.name
        jobs.append(replace(job, goal=job.goal._replace(origin=origin, load=load.id)))
    return jobs, loads


def _job(rng, site, number, load, origin, destination, after=()):
    crane = number if number < 2 and rng.random() < 0.7 else None
    able = destination and crane is not None and site.reaches(crane, destination)
    goal = TaskGoal(
        id=str(number),
        origin=origin.name,
        destination=destination.name if destination else "any",
        crane=str(crane + 1) if able and site.reaches(crane, origin) else "",
        release=rng.choice([0.0, 0.0, 0.0, 10.0]),
        after=after,
        due=rng.choice([-1.0, rng.uniform(0, 60)]),
        priority=rng.choice([1.0, 1.0, 5.0]),
    )
    return Job(goal=goal, load=load, origin=origin, destination=destination)


def draw_link_faults(rng):
    return LinkFaults(rng.uniform(0, 0.3), rng.uniform(0, 0.2), rng.uniform(0, 0.3))


def draw_disturbances(rng, jobs):
    """Return flaws that keep within the tolerances, whichever come together."""

    def sometimes(chance, value, otherwise=0.0):
        return value if rng.random() < chance else otherwise

    noise, job = sometimes(0.3, 0.015), rng.choice(jobs)
    miss = SETTINGS.position_tolerance - noise - 0.001
    return Disturbances(
        slow=sometimes(0.3, 0.5),
        handling=sometimes(0.3, 1.0),
        noise=noise,
        delay=sometimes(0.2, 0.5),
        short=sometimes(0.4, miss),
        overshoot=sometimes(0.3, miss),
        lag=sometimes(0.3, rng.uniform(0.1, 0.4)),
        speed_offset=sometimes(0.3, rng.uniform(-0.02, 0.02)),
        failed_picks=sometimes(0.15, 0.4),
        failed_drops=sometimes(0.1, 0.3),
        pick_jam=sometimes(0.07, job.origin.x, math.inf),
        drop_jam=sometimes(0.04, (job.destination or job.origin).x, math.inf),
        repeat_stops=rng.random() < 0.2,
        seed=rng.getrandbits(30),
    )
