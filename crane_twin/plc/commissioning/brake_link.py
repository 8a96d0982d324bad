"""A connection to a standing crane, over which nothing but brake commands can be written."""

from __future__ import annotations

from collections.abc import Callable

from crane_twin.control.messages import DriveAction, DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.site import Site
from crane_twin.plc.commissioning.timing import POLL_PAUSE, Timer, measure
from crane_twin.plc.connection import PlcError, driver_for
from crane_twin.plc.polling import Poller, Sample
from crane_twin.plc.readings import Reader
from crane_twin.plc.signals import COMMAND, NO_SESSION, WITH_HOIST, WRAP, WRITTEN, Raw, checksum
from crane_twin.plc.tag_map import CraneMap

# A brake ignores these. They differ from each other and from 0, so that they try the checksum.
_FILLERS = {"gantry_speed": 0.01, "trolley_speed": 0.02, "dwell": 1.0, "hoist_speed": 0.03}
_STOP = 0x12345678  # Its four bytes differ too.
_NUDGE = 0.001  # In SI units: what is changed in a signal after the checksum has been worked out.


class InUseError(PlcError):
    """Somebody else has the crane."""


class BrakeLink:
    """Keeps every sample that it has read. Any call may raise `PlcError`."""

    def __init__(
        self, plc: CraneMap, site: Site, crane: int, settings: Settings, timer: Timer
    ) -> None:
        self._plc, self._settings, self.timer = plc, settings, timer
        self._driver = driver_for(plc.connection)
        self._poller = Poller(self._driver, plc, site.cranes[crane], timer.now, command=True)
        self._reader = Reader(plc, site, crane, settings)
        self.samples: list[Sample] = []

    def open(self) -> None:
        """Connect, measure the PLC's timing, and make sure that nobody uses the crane."""
        driver, command_tags = self._driver, self._plc.among(COMMAND)
        driver.connect()
        self._reader.interrupt()
        before = driver.read(command_tags)
        self.budget, self.samples = measure(self._poller, self.timer, self._settings.timeout)
        states = [self._reader.state(each.asked, each.answered, each.raw) for each in self.samples]
        if states[-1].mode is DriveMode.UNKNOWN:
            raise PlcError(states[-1].reason)
        self._start = states[-1]
        for state in states:
            self._refuse_if_busy(state)
        if any(sample.raw["session_echo"] != NO_SESSION for sample in self.samples):
            raise InUseError("a bridge's session is open")
        if driver.read(command_tags)["checksum"] != before["checksum"]:
            raise InUseError("something is writing commands to it")

    def close(self) -> None:
        self._driver.close()

    @property
    def status(self) -> Raw:
        """Return the signals that were read last."""
        return self.samples[-1].raw

    @property
    def flies(self) -> bool:
        """Tell whether the PLC says that it takes a hoist target."""
        return self._start.flies

    @property
    def zeros(self) -> list[str]:
        """Return the signals that a brake can only send as 0."""
        values = self._values(self.flies)
        return [name for name in WRITTEN if values.get(name) == 0]

    def read(self) -> Raw:
        sample = self._poller.poll()
        state = self._reader.state(sample.asked, sample.answered, sample.raw)
        if state.mode is DriveMode.UNKNOWN:
            raise PlcError(state.reason)
        self._refuse_if_busy(state)
        self.samples.append(sample)
        return sample.raw

    def wait_until(self, condition: Callable[[Raw], bool], seconds: float) -> bool:
        """Read until a condition holds, and tell whether it did in time."""
        deadline = self.timer.now() + seconds
        while not condition(self.read()):
            if self.samples[-1].asked > deadline:
                return False
            self.timer.sleep(POLL_PAUSE)
        return True

    def brake(
        self,
        session: int,
        sequence: int,
        heartbeat: float,
        spoil: int | str = 0,
        *,
        with_hoist: bool = False,
    ) -> None:
        """Write a brake whose targets are where the crane stands.

        `spoil` is the checksum's bits to flip, or a signal to change once the checksum is made.
        """
        tags, raw = self._plc.tags, self._values(with_hoist)
        raw.update(session=session, sequence=sequence % WRAP, heartbeat_echo=int(heartbeat) % WRAP)
        raw["checksum"] = checksum(raw) ^ (0 if isinstance(spoil, str) else spoil)
        if isinstance(spoil, str):
            tag = tags[spoil]
            raw[spoil] = raw[spoil] + _NUDGE / tag.scale if tag.is_float else int(raw[spoil]) ^ 1
        self._driver.write({tags[name]: raw[name] for name in WRITTEN if name in raw})

    def _values(self, with_hoist: bool) -> dict[str, float]:
        x, y, *hoist = self._start.positions
        height = hoist[0] if hoist else 0.0
        values = _FILLERS | {
            "gantry_target": x,
            "trolley_target": y,
            "height": height,
            "hoist_target": height,
            "action": DriveAction.BRAKE + (WITH_HOIST if with_hoist else 0),
            "stop": _STOP,
        }
        tags = self._plc.among(WRITTEN if with_hoist else COMMAND)
        try:
            return {tag.name: tag.to_raw(values[tag.name]) for tag in tags if tag.name in values}
        except ValueError as error:
            raise PlcError(str(error)) from None

    def _refuse_if_busy(self, state: DriveState) -> None:
        settings = self._settings
        ways = zip(state.positions, self._start.positions, strict=False)
        if any(abs(here - there) > 2 * settings.position_tolerance for here, there in ways) or any(
            abs(velocity) > settings.speed_tolerance for velocity in state.velocities
        ):
            raise InUseError("it is moving")
        if state.mode is DriveMode.MANUAL:
            raise InUseError("it is in manual mode")
        if state.loaded or state.handling:
            raise InUseError("it holds a load" if state.loaded else "its hoist is at work")
