"""Two simulated cranes, their sensors, and what can be made to go wrong with them."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from random import Random

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.site import TOWARD, Site
from crane_twin.simulation.crane import GANTRY, Body, SensorFault, SimulatedCrane
from crane_twin.simulation.disturbances import Disturbances

# s; the clock creeps by less than this while nodes start. However long they take, no report is
# delayed and no error is drawn, so that the run which follows is the same.
START_UP = 0.01
CREEP = 1e-6  # s by which it does so at a time, as stamps must keep rising.
SETTLING_CREEPS = 5  # For so many in a row a block must be ready, so that every handshake is over.
# Sensors read so many decimals. Rounding errors then decide nothing where a speed or a distance
# is exactly at a tolerance, and the cranes may be advanced in long steps or short ones.
DIGITS = 9
_JAM_WIDTH = 0.25  # m on either side of the x at which a spreader always jams
FAULT_TIME = 10.0  # s until a fault of a drive or a sensor clears
RUNAWAY_TIME, RUNAWAY_SPEED = 4.0, 0.5  # s and m/s of uncommanded motion
JUMP, DRIFT = 5.0, 1.0  # m and m/s by which a failing sensor makes a position too high


def time_of_period(number: int, period: float) -> float:
    """Return when a period begins, to the last bit as a ROS stamp gives it."""
    seconds, nanoseconds = divmod(round(number * period * 1e9), 10**9)
    return seconds + nanoseconds / 1e9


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
        self.disturbances = disturbances
        self._rng = Random(disturbances.seed)
        self._unlucky = self._rng.randrange(2)
        if disturbances.sensor_axis >= len(site.cranes[self._unlucky].axes):
            raise InputError(f"sensor_axis=2: {site.cranes[self._unlucky].name} has no hoist")
        self._started, self._first_failure = time, min(disturbances.failure_times)
        self._errors = [[0.0] * len(crane.body.positions) for crane in self.cranes]  # Of sensors.
        self._under_way: deque[list[DriveState]] = deque()
        for crane in self.cranes:
            crane.wear.lag, crane.wear.window = disturbances.lag, settings.position_tolerance
            crane.wear.repeats_stops, crane.wear.jams = disturbances.repeat_stops, self._jams
            self._wear(crane)

    @property
    def time(self) -> float:
        return self.cranes[0].time

    def advance(self, time: float) -> None:
        plan = self.disturbances
        if self.time >= self._first_failure:
            self._fail()
        if plan.noise and time - self.time > START_UP:
            draw = self._rng.uniform
            self._errors = [[draw(-plan.noise, plan.noise) for _ in old] for old in self._errors]
        for crane in self.cranes:
            was_handling = crane.handling
            crane.advance(time)
            if was_handling and not crane.handling:
                self._wear(crane)

    def sense(self) -> list[DriveState]:
        """Measure both cranes, and return the latest measurements that have come through."""
        states = list(map(self._measure, self.cranes, self._errors))
        if not self.disturbances.delay:
            return states
        self._under_way.append(states)
        running = self.time - self._started > START_UP
        arrived = self.time - self.disturbances.delay * running + 1e-7
        while len(self._under_way) > 1 and self._under_way[1][0].stamp <= arrived:
            self._under_way.popleft()
        return self._under_way[0]

    def truth(self) -> tuple[list[float], list[bool]]:
        """Return where every joint really is, and whether each crane is loaded."""
        first, second = (crane.body for crane in self.cranes)
        return first.positions + second.positions, [first.loaded, second.loaded]

    def _fail(self) -> None:
        plan, unlucky = self.disturbances, self.cranes[self._unlucky]
        if self._lasts(plan.fault):
            unlucky.mode, unlucky.reason = DriveMode.FAULT, "the gantry drive tripped"
        elif unlucky.mode is DriveMode.FAULT:
            unlucky.mode, unlucky.reason = DriveMode.AUTO, ""
        running = plan.runaway <= self.time < plan.runaway + RUNAWAY_TIME
        unlucky.wear.runaway = {GANTRY: TOWARD[self._unlucky] * RUNAWAY_SPEED} if running else {}
        unlucky.wear.load_signal = False if self._lasts(plan.load_dropout) else None
        fault = self._sensor_fault(unlucky)
        unlucky.wear.sensors = {plan.sensor_axis: fault} if fault else {}

    def _sensor_fault(self, crane: SimulatedCrane) -> SensorFault | None:
        plan = self.disturbances
        if self._lasts(plan.stuck_position):
            reading = crane.state().positions[plan.sensor_axis]
            return SensorFault(position=reading, velocity=None if plan.live_velocity else 0.0)
        if self._lasts(plan.stuck_velocity):
            return SensorFault(velocity=0.0)
        if self._lasts(plan.position_jump):
            return SensorFault(offset=JUMP)
        if self._lasts(plan.position_drift):
            return SensorFault(offset=DRIFT * (self.time - plan.position_drift))
        return None

    def _lasts(self, onset: float) -> bool:
        return onset <= self.time < onset + FAULT_TIME

    def _wear(self, crane: SimulatedCrane) -> None:
        plan, wear = self.disturbances, crane.wear
        wear.speed_factor = 1 - plan.slow * self._rng.random()
        wear.handling_factor = 1 + plan.handling * self._rng.random()
        either_way = plan.short and plan.overshoot
        wear.miss = (
            self._rng.uniform(-plan.overshoot, plan.short)
            if either_way
            else plan.short - plan.overshoot
        )

    def _jams(self, body: Body) -> bool:
        plan = self.disturbances
        chance = plan.failed_drops if body.loaded else plan.failed_picks
        jam = plan.drop_jam if body.loaded else plan.pick_jam
        return abs(body.positions[GANTRY] - jam) <= _JAM_WIDTH or (
            chance > 0 and self._rng.random() < chance
        )

    def _measure(self, crane: SimulatedCrane, errors: Sequence[float]) -> DriveState:
        state, offset = crane.state(), self.disturbances.speed_offset
        positions = zip(state.positions, errors, strict=True)
        return state._replace(
            positions=tuple([round(position + error, DIGITS) for position, error in positions]),
            velocities=tuple([round(velocity + offset, DIGITS) for velocity in state.velocities]),
        )
