"""The widest range of what real cranes do, and the unit that a value outside it was meant in."""

from __future__ import annotations

from dataclasses import dataclass, replace

from crane_twin.files.units import UNITS, name_of


@dataclass(frozen=True, kw_only=True)
class Usual:
    """A range in SI units. `mistaken` are the units that may have been meant, likeliest first."""

    what: str
    kind: str
    mistaken: tuple[str, ...]
    low: float = 0.0
    high: float = float("inf")
    # A unit is likely only if it gives at least this much.
    least_meant: float = 0.0

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def likely_unit(self, value: float) -> str | None:
        meant = {unit: value * UNITS[self.kind][unit] for unit in self.mistaken}
        fitting = (unit for unit, si in meant.items() if self.holds(si) and si >= self.least_meant)
        return next(fitting, None)

    def warning(self, value: float) -> str:
        """Return a warning that names both the reading taken and the likelier one."""
        units = UNITS[self.kind]
        si = name_of(1.0, units)
        remark = f"{value:g} {si} is far {'below' if value < self.low else 'above'} {self.what}"
        if (unit := self.likely_unit(value)) is None:
            return f"{remark}; check its unit"
        meant = float(f"{value * units[unit]:.4g}")
        return f"{remark}; if {value:g} {unit} ({meant:g} {si}) is meant, write so"


def _length(what: str, high: float, least_meant: float) -> Usual:
    units = ("mm", "ft", "cm")
    return Usual(what=what, kind="length", mistaken=units, high=high, least_meant=least_meant)


def _mass(what: str, low: float) -> Usual:
    return Usual(what=what, kind="mass", mistaken=("t",), low=low)


_SPEED = Usual(what="any crane's speed", kind="speed", mistaken=("m/min", "mm/s"), high=8.0)
STOP = Usual(what="the time of any stop", kind="time", mistaken=("ms",), high=1800.0)

HOIST_SPEED = replace(_SPEED, what="any hoist's speed", high=4.0)
ACROSS = _length("any trolley's travel", 200.0, 1.0)
LOAD = _mass("the mass of any crane's load", 100.0)
# By a site file's keys.
USUAL = {
    "speed_empty": _SPEED,
    "speed_loaded": _SPEED,
    "speed_nominal": _SPEED,
    "acceleration": Usual(
        what="any crane's acceleration", kind="acceleration", mistaken=("mm/s2",), high=10.0
    ),
    "runway": _length("the length of any runway", 5000.0, 5.0),
    "distance": _length("any distance between cranes", 150.0, 1.0),
    "bay_pitch": _length("the pitch of any bays", 19.0, 0.5),
    "row_pitch": _length("the pitch of any rows", 19.0, 0.5),
    "tier_height": _length("the height of any tier", 7.0, 0.5),
    "above": _length("any clearance", 10.0, 0.05),
    "beside": _length("any clearance", 10.0, 0.05),
    "height": _length("the height of any obstacle", 200.0, 0.3),
    "size": _length("the size of any load", 60.0, 0.1),
    "rated_load": _mass("any crane's rated load", 100.0),
    "travel_height": _length("any crane's height", 120.0, 2.0),
    "handling_time": STOP,
    "settling_time": Usual(what="any settling time", kind="time", mistaken=("ms",), high=120.0),
    "time_margin": Usual(what="any time margin", kind="time", mistaken=("ms",), high=120.0),
    "gantry_mass": _mass("the mass of any gantry", 1000.0),
    "trolley_mass": _mass("the mass of any trolley", 100.0),
    "spreader_mass": _mass("the mass of any spreader", 25.0),
    "idle_power": Usual(what="any crane's idle power", kind="power", mistaken=("kW",), low=100.0),
}
