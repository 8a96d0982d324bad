"""Work out a plan's energy in closed form.

Time is cut wherever any axis changes its acceleration, its direction or its mass. Between two
cuts each drive's power is a straight line of one sign, so its integral is a trapezoid and its
peak is at a cut.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_twin.model.motion import Trajectory
from crane_twin.model.moves import Move
from crane_twin.model.plan import CranePlan, Plan, Stop
from crane_twin.model.result import CraneEnergy, RunEnergy
from crane_twin.model.site import Crane, EnergyFigures, Site
from crane_twin.model.task import Task

GRAVITY = 9.81  # m/s²
_KWH = 3.6e6  # J
_INSTANT = 1e-6  # s or m/s; anything less is rounding error.
_RIPPLE = 0.02  # The share by which a measured speed may waver in one undisturbed run.

_Array = NDArray[np.float64]


def metered(site: Site, moves: Iterable[Task | Move], plan: Plan) -> RunEnergy:
    """Return the energy of a plan on a site that has all the figures for it."""
    by_id = {move.id: move for move in moves}
    meters = [
        _Meter(crane, crane.energy, own, by_id)
        for crane, own in zip(site.cranes, plan.cranes, strict=True)
        if crane.energy
    ]
    cuts = np.unique(np.concatenate([[0.0, plan.makespan], *(meter.cuts() for meter in meters)]))
    cuts = np.append(cuts[cuts >= 0], cuts[-1] + 1.0)
    readings = [meter.read(cuts, plan, site.has_flight) for meter in meters]
    power = np.where(np.diff(cuts) > _INSTANT, sum(reading.power for reading in readings), 0.0)
    end, interval = np.unravel_index(np.argmax(power), power.shape)
    move_kwh: dict[str, float] = defaultdict(float)
    for reading in readings:
        for move_id, kwh in reading.moves:
            move_kwh[move_id] += kwh
    return RunEnergy(
        cranes=tuple(reading.crane for reading in readings),
        move_kwh=dict(move_kwh),
        peak_kw=float(power[end, interval]) / 1000,
        peak_time=float(cuts[interval + end]),
        unweighed=sum(meter.unweighed for meter in meters),
    )


class _Speeds:
    """An axis's velocity as a line with corners, and no jumps."""

    def __init__(self, trajectory: Trajectory, limit: float) -> None:
        time, position, velocity, rate = np.array(trajectory.knots, dtype=float).T
        span = np.diff(time)
        reached = velocity[:-1] + rate[:-1] * span
        jump = velocity[1:] - reached
        # A recording keeps only the samples that steady motion would miss, so its velocity jumps.
        # Each jump becomes the ramp that also makes up the distance missed.
        jumps = np.flatnonzero((np.abs(jump) > _INSTANT) & (span > _INSTANT))
        missed = (np.diff(position) - (velocity[:-1] + reached) / 2 * span)[jumps]
        ramp = np.maximum(2 * missed / jump[jumps], np.abs(jump[jumps]) / limit)
        steady = np.maximum(span[jumps] - ramp, 0.0)
        velocity = np.insert(velocity, jumps + 1, velocity[jumps] + rate[jumps] * steady)
        time = np.insert(time, jumps + 1, time[jumps] + steady)
        distinct = np.append(np.diff(time) > _INSTANT, True)
        self.times, self._velocities = time[distinct], velocity[distinct]
        self._rates = np.append(np.diff(self._velocities) / np.diff(self.times), 0.0)

    def turns(self) -> _Array:
        """Return the times at which the axis reverses between two corners."""
        turning = np.flatnonzero(self._velocities[:-1] * self._velocities[1:] < 0)
        turns: _Array = self.times[turning] - self._velocities[turning] / self._rates[turning]
        return turns

    def between(self, cuts: _Array) -> tuple[_Array, _Array]:
        """Return each interval's velocities, as a row of starts and one of ends, and its rate."""
        piece = np.searchsorted(self.times, cuts[:-1], side="right") - 1
        under_way = (piece >= 0) & (piece < len(self.times) - 1)
        velocity = np.interp(cuts, self.times, self._velocities)
        return np.stack([velocity[:-1], velocity[1:]]) * under_way, self._rates[piece] * under_way


class _Reading(NamedTuple):
    crane: CraneEnergy
    moves: list[tuple[str, float]]
    power: _Array  # W at each interval's start and end


class _Meter:
    """Works out one crane's power, and shares its energy out among moves and giving way."""

    def __init__(
        self, crane: Crane, figures: EnergyFigures, own: CranePlan, moves: Mapping[str, Task | Move]
    ) -> None:
        self._crane, self._figures, self._own, self._moves = crane, figures, own, moves
        self._speeds = {
            name: _Speeds(own.axes[name], axis.acceleration)
            for name, axis in crane.axes.items()
            if name in own.axes
        }
        self._handovers = np.array([_handover(own.hoist, stop) for stop in own.stops])
        # The weight on the hook on the way to each stop, and after the last.
        weights = [self._weight(stop) if stop.kind == "drop" else 0.0 for stop in own.stops]
        weights += [self._weight(stop) if stop.kind == "pick" else 0.0 for stop in own.stops[-1:]]
        self.unweighed = weights[:-1].count(None)
        self._weights = np.array([weight or 0.0 for weight in weights] or [0.0])

    def cuts(self) -> _Array:
        corners = [np.append(speeds.times, speeds.turns()) for speeds in self._speeds.values()]
        return np.concatenate([*corners, self._handovers, [stop.end for stop in self._own.stops]])

    def read(self, cuts: _Array, plan: Plan, in_flight: bool) -> _Reading:
        figures, spans = self._figures, np.diff(cuts)
        load = self._weights[np.searchsorted(self._handovers, cuts[:-1], side="right")]
        powers = {}
        for name, speeds in self._speeds.items():
            velocity, rate = speeds.between(cuts)
            powers[name] = self._power(name, load, velocity, rate)
        joules = {name: power.mean(axis=0) * spans for name, power in powers.items()}
        each = np.stack(list(joules.values()))
        waits = sum(
            item.end - item.start
            for item in plan.avoidances
            if item.crane == self._own.name and item.task
        )
        # In flight a gantry is held up by its hoist and by obstacles too, which is no giving way.
        yields = [item.clear for item in plan.avoidances if item.crane == self._own.name]
        detours = self._detours(cuts, joules["gantry"], yields if in_flight else None)
        avoidance = detours + figures.idle_power * waits
        return _Reading(
            crane=CraneEnergy(
                name=self._own.name,
                drawn_kwh=float(each[each > 0].sum()) / _KWH,
                recovered_kwh=abs(float(each[each < 0].sum())) / _KWH,
                idle_kwh=figures.idle_power * plan.makespan / _KWH,
                avoidance_kwh=avoidance / _KWH,
            ),
            moves=self._by_move(cuts, each.sum(axis=0)),
            power=sum(powers.values()) + figures.idle_power * (cuts[:-1] < plan.makespan),
        )

    def _weight(self, stop: Stop) -> float | None:
        if stop.place:  # The stop of a plan by task, which may be a dig with a load of its own.
            return stop.weight
        return self._moves[stop.task].weight if stop.task in self._moves else None

    def _power(self, axis: str, load: _Array, velocity: _Array, rate: _Array | float) -> _Array:
        """Return the watts that a drive takes from the supply, or gives back if negative."""
        figures = self._figures
        mass = figures.spreader_mass + load
        if axis == "hoist":
            work = mass * (GRAVITY + rate) * velocity
        else:
            mass = mass + figures.trolley_mass + (figures.gantry_mass if axis == "gantry" else 0.0)
            rolling = GRAVITY * figures.rolling_resistance * np.abs(velocity)
            work = mass * (rate * velocity + rolling)
        given_back = figures.efficiency * figures.regeneration
        return np.where(work > 0, work / figures.efficiency, work * given_back)

    def _by_move(self, cuts: _Array, joules: _Array) -> list[tuple[str, float]]:
        """Give each move all motion since the last drop, and idle power since it was ready."""
        drops = [stop for stop in self._own.stops if stop.kind == "drop"]
        ends = [0.0, *(stop.end for stop in drops)]
        motion = np.diff(np.interp(ends, cuts, np.append(0.0, np.cumsum(joules)))).tolist()
        shares = []
        for stop, free, spent in zip(drops, ends, motion, strict=False):
            move = self._moves.get(stop.task)
            began = max(free, min(move.ready_at, stop.start)) if move else free
            idle = self._figures.idle_power * (stop.end - began)
            shares.append((stop.task, (spent + idle) / _KWH))
        return shares

    def _detours(self, cuts: _Array, joules: _Array, times: list[float] | None) -> float:
        """Return the gantry's joules beyond one straight run to each stop, and none afterwards.

        If `times` are given, only the ways that hold one of them count.
        """
        stops, gantry = self._own.stops, self._speeds["gantry"]
        velocity, _ = gantry.between(cuts)
        leg = np.searchsorted(self._handovers, cuts[:-1], side="right")

        def by_leg(values: _Array) -> _Array:
            return np.bincount(leg, values, len(stops) + 1).astype(float)

        top = np.zeros(len(stops) + 1)
        np.maximum.at(top, leg, np.abs(velocity).max(axis=0))
        # One run speeds up to its top speed and slows down from it, and does nothing else.
        disturbed = by_leg(np.abs(velocity[1] - velocity[0])) > 2 * top * (1 + _RIPPLE)
        if times is not None:
            disturbed &= np.isin(np.arange(len(top)), np.searchsorted(self._handovers, times))
        distance = np.abs(by_leg(velocity.mean(axis=0) * np.diff(cuts)))
        spent = by_leg(joules)
        extra = spent[:-1] - self._straight_runs(distance[:-1])
        return float(np.maximum(extra[disturbed[:-1]], 0.0).sum() + max(spent[-1], 0.0))

    def _straight_runs(self, distance: _Array) -> _Array:
        """Return the joules of one run over each distance, with the load for that stop."""
        gantry, load = self._crane.gantry, self._weights[:-1]
        rate = gantry.acceleration
        limit = np.array([gantry.speed(stop.kind == "drop") for stop in self._own.stops])
        ramp = np.minimum(limit**2 / (2 * rate), distance / 2)
        # Power is proportional to velocity, so a distance in its place gives energy.
        return (
            self._power("gantry", load, ramp, rate)
            + self._power("gantry", load, distance - 2 * ramp, 0.0)
            + self._power("gantry", load, ramp, -rate)
        )


def _handover(hoist: Trajectory | None, stop: Stop) -> float:
    """Return a time at which the load changes hands: the spreader is then at its lowest."""
    middle = (stop.start + stop.end) / 2
    if hoist is None:
        return middle
    knots = hoist.knots[bisect_left(hoist.times, stop.start) : bisect_right(hoist.times, stop.end)]
    return min(knots, key=lambda knot: knot.position).time if knots else middle
