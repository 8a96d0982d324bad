"""Two simulated cranes, their sensors, and what can be made to go wrong with them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, fields
from random import Random

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.site import TOWARD, Site
from crane_twin.simulation.crane import GANTRY, Body, SimulatedCrane

FAULT_TIME = 10.0  # s until a drive fault clears
RUNAWAY_TIME, RUNAWAY_SPEED = 4.0, 0.5  # s and m/s of uncommanded motion


@dataclass(frozen=True)
class Disturbances:
    """Departures from the site file. The seed picks each amount, and the crane that fails."""

    slow: float = 0.0  # The largest share of their speed that drives lose, anew after each stop.
    handling: float = 0.0  # The largest share by which a stop's handling takes longer.
    noise: float = 0.0  # m; the largest error of a position sensor.
    delay: float = 0.0  # s that each report is on its way.
    fault: float = math.inf  # s; when a drive fails.
    runaway: float = math.inf  # s; when a gantry heads for the other without a command.
    seed: int = 0

    @staticmethod
    def parse(text: str) -> Disturbances:
        """Read a list such as `slow=0.3,noise=0.01,seed=7`."""
        names = [field.name for field in fields(Disturbances)]
        values: dict[str, float] = {}
        for item in text.replace(",", " ").split():
            name, _, value = item.partition("=")
            if name not in names:
                raise InputError(f"disturbance {name!r} is unknown; choose from {', '.join(names)}")
            highest = 0.95 if name == "slow" else 1e9
            try:
                values[name] = float(value)
            except ValueError:
                values[name] = math.nan
            if not 0 <= values[name] <= highest:
                raise InputError(f"disturbance {item!r}: needs a number from 0 to {highest:g}")
        seed = int(values.pop("seed", 0))
        return Disturbances(seed=seed, **values)


class SimulatedRail:
    def __init__(
        self,
        site: Site,
        settings: Settings,
        disturbances: Disturbances,
        time: float = 0.0,
        bodies: Sequence[Body] | None = None,
    ) -> None:
        self.cranes = [
            SimulatedCrane(site, crane, settings.timeout, time, bodies[crane] if bodies else None)
            for crane in (0, 1)
        ]
        self._disturbances = disturbances
        self._rng = Random(disturbances.seed)
        self._unlucky = self._rng.randrange(2)
        self._under_way: deque[list[DriveState]] = deque()
        for crane in self.cranes:
            self._wear(crane)

    @property
    def time(self) -> float:
        return self.cranes[0].time

    def advance(self, time: float) -> None:
        plan, unlucky = self._disturbances, self.cranes[self._unlucky]
        if plan.fault <= self.time < plan.fault + FAULT_TIME:
            unlucky.mode, unlucky.reason = DriveMode.FAULT, "the gantry drive tripped"
        elif unlucky.mode is DriveMode.FAULT:
            unlucky.mode, unlucky.reason = DriveMode.AUTO, ""
        running = plan.runaway <= self.time < plan.runaway + RUNAWAY_TIME
        unlucky.wear.runaway = {GANTRY: TOWARD[self._unlucky] * RUNAWAY_SPEED} if running else {}
        for crane in self.cranes:
            was_handling = crane.handling
            crane.advance(time)
            if was_handling and not crane.handling:
                self._wear(crane)

    def sense(self) -> list[DriveState]:
        """Measure both cranes, and return the latest measurements that have come through."""
        self._under_way.append([self._measure(crane) for crane in self.cranes])
        # The delay sets in once time runs, since a simulation waits at 0 for its first answers.
        arrived = self.time - self._disturbances.delay * (self.time > 0.01) + 1e-7
        while len(self._under_way) > 1 and self._under_way[1][0].stamp <= arrived:
            self._under_way.popleft()
        return self._under_way[0]

    def _wear(self, crane: SimulatedCrane) -> None:
        crane.wear.speed_factor = 1 - self._disturbances.slow * self._rng.random()
        crane.wear.handling_factor = 1 + self._disturbances.handling * self._rng.random()

    def _measure(self, crane: SimulatedCrane) -> DriveState:
        state, noise = crane.state(), self._disturbances.noise
        if not noise:
            return state
        return state._replace(
            positions=tuple(x + self._rng.uniform(-noise, noise) for x in state.positions)
        )
