"""The units of data sheets and lists, each with its size in SI units."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping

from crane_twin.model.clock import DAY

# Where several spellings have one size, messages show the first.
Units = Mapping[str, float]

_FOOT = 0.3048
TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    "ms": 0.001,
    **dict.fromkeys(("d", "day", "days"), DAY),
}
LENGTH_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    "mm": 0.001,
    **dict.fromkeys(("ft", "foot", "feet"), _FOOT),
    "cm": 0.01,
    **dict.fromkeys(("in", "inch", "inches"), _FOOT / 12),
    "km": 1000.0,
}
# A ton is one of three masses, so it is left out.
MASS_UNITS = {
    **dict.fromkeys(("kg", "kgs"), 1.0),
    **dict.fromkeys(("t", "tonne", "tonnes", "mt"), 1000.0),
    **dict.fromkeys(("lb", "lbs"), 0.45359237),
}
SPEED_UNITS = {
    **dict.fromkeys(("m/s", "m/sec"), 1.0),
    **dict.fromkeys(("m/min", "mpm"), 1 / 60),
    **dict.fromkeys(("ft/min", "fpm"), _FOOT / 60),
    "mm/s": 0.001,
    "cm/s": 0.01,
    **dict.fromkeys(("ft/s", "fps"), _FOOT),
    "km/h": 1 / 3.6,
}
ACCELERATION_UNITS = {
    f"{length}/{squared}": LENGTH_UNITS[length]
    for length in ("m", "mm", "ft", "cm")
    for squared in ("s2", "sec2", "s/s")
}
# By the names that a schema gives under `unit`.
UNITS: dict[str, Units] = {
    "time": TIME_UNITS,
    "length": LENGTH_UNITS,
    "mass": MASS_UNITS,
    "speed": SPEED_UNITS,
    "acceleration": ACCELERATION_UNITS,
    "power": {"W": 1.0, "kW": 1000.0},
    "angle": {"rad": 1.0, **dict.fromkeys(("deg", "°"), math.pi / 180)},
    "share": {"%": 0.01},
}


def unit_of(text: str, units: Units) -> float | None:
    """Return the size of a unit, in any case, with a square written as `²`, `^2` or `2`."""
    key = re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", text)).lower()
    return next((size for name, size in units.items() if name.lower() == key), None)


def choices(units: Units) -> str:
    """Return the three most usual units, for a message."""
    firsts = [name for name, size in units.items() if name == name_of(size, units)][:3]
    return " or ".join(filter(None, (", ".join(firsts[:-1]), firsts[-1])))


def name_of(size: float, units: Units) -> str:
    return next(name for name in units if units[name] == size)
