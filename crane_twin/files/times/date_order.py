"""Whether a column's dates, such as 02/03/2026, have the day or the month first."""

from __future__ import annotations

import re
from collections.abc import Collection
from datetime import date

from crane_twin.files.times.dates import Day, possible_orders

# Dates within this many days of a start's date show by that which way round they are.
_NEAR_START = 7


def likely_orders(
    days: Collection[Day],
    *,
    others: Collection[Day],
    remark: str,
    start: date | None,
    twelve_hour: bool,
) -> list[str]:
    """Return the fields of `Day` that may be meant, the likelier first.

    There are none if the dates contradict each other, and two if nothing settles it: neither they,
    nor their heading's `remark`, nor the table's `others`, nor the `start`.
    """
    if stated := re.search("dd.?mm|mm.?dd", remark):
        return ["month_first" if stated[0].startswith("m") else "day_first"]
    orders = possible_orders(days)
    if len(orders) == 2:
        orders = possible_orders([*days, *others]) or orders

    def span(order: str) -> int:
        dates = [found for found in (start, *(getattr(day, order) for day in days)) if found]
        return int((max(dates) - min(dates)).days)

    # Those who write AM and PM mostly put the month first.
    orders = sorted(reversed(orders) if twelve_hour else orders, key=span)
    return orders[:1] if start and orders and span(orders[0]) <= _NEAR_START else orders
