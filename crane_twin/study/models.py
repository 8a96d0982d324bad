"""The study's eight models, each of which is only a change of a site's limits."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TypeVar

from crane_twin.model.errors import InputError
from crane_twin.model.site import Axis, Crane, Site

# A name lists the details that the model considers: trolley movement (CTM), acceleration (CCA)
# and speeds that change with load (CVC). NDM has none, and CDM, the benchmark, has all three.
MODELS = ("NDM", "CTM", "CCA", "CVC", "CTM+CCA", "CTM+CVC", "CCA+CVC", "CDM")
FULL_MODEL = "CDM"

_AxisT = TypeVar("_AxisT", bound=Axis)
_INSTANT = Axis(speed_empty=math.inf, speed_loaded=math.inf, acceleration=math.inf)


def apply_model(site: Site, name: str) -> Site:
    """Return the site without the details that a model neglects. `&` may stand for `+`.

    A hoist loses its acceleration and its two speeds as the gantry does, but always takes time.
    """
    model = "+".join(part.strip() for part in name.upper().replace("&", "+").split("+"))
    if model not in MODELS:
        raise InputError(f"unknown model {name!r}: choose one of {', '.join(MODELS)}")
    if model == FULL_MODEL:
        return site
    first, second = (_simplify_crane(crane, model.split("+")) for crane in site.cranes)
    return replace(site, cranes=(first, second))


def _simplify_crane(crane: Crane, details: list[str]) -> Crane:
    return replace(
        crane,
        gantry=_simplify_axis(crane.gantry, details),
        trolley=_simplify_axis(crane.trolley, details) if "CTM" in details else _INSTANT,
        hoist=crane.hoist and _simplify_axis(crane.hoist, details),
    )


def _simplify_axis(axis: _AxisT, details: list[str]) -> _AxisT:
    if "CCA" not in details:
        axis = replace(axis, acceleration=math.inf)
    if "CVC" not in details:
        speed = axis.speed_nominal or (axis.speed_empty + axis.speed_loaded) / 2
        axis = replace(axis, speed_empty=speed, speed_loaded=speed)
    return axis
