"""Between an inventory and its message."""

from __future__ import annotations

from typing import Any

from crane_twin import msg
from crane_twin.control.goals import given, or_not_given
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Site
from crane_twin.ros.messages.convert import to_time


def inventory_message(inventory: Inventory, stamp: float) -> Any:
    loads = [
        msg.Load(
            id=load.id,
            place=load.place.label,
            x=float(load.place.x),
            y=float(load.place.y),
            tier=load.place.tier,
            weight=float(or_not_given(load.weight)),
            load_type=load.load_type,
            leaves_at=float(or_not_given(load.leaves_at)),
        )
        for load in inventory
    ]
    return msg.Inventory(stamp=to_time(stamp), loads=loads)


def inventory_from(site: Site | None, message: Any) -> Inventory:
    """Return a message's inventory. Without a site, its places know nothing of slots.

    Raise `InputError` if the site lacks one of the places.
    """
    loads = (
        Load(
            id=load.id,
            place=locate(site, load.place)
            if site
            else Place(name=load.place, x=load.x, y=load.y, tier=load.tier),
            weight=given(load.weight),
            load_type=load.load_type,
            leaves_at=given(load.leaves_at),
        )
        for load in message.loads
    )
    return Inventory({load.id: load for load in loads})
