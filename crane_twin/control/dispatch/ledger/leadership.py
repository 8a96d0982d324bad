"""Whether this predictor is the one in charge. A block has one journal, and so one truth."""

from __future__ import annotations

from collections.abc import Iterable

from crane_twin.control.dispatch.ledger.journal import Journal, is_lasting
from crane_twin.control.messages import CraneStatus
from crane_twin.control.settings import Settings

_TIMEOUTS_TO_TAKE_OVER = 4


class Leadership:
    """The cranes report whose orders they follow, until their controllers restart.

    If that is another predictor, this one is refused, unless the other's journal ends with it.
    It then stands by for long enough to learn whether the other has ended.
    """

    def __init__(self, settings: Settings, journal: Journal) -> None:
        self._settings, self._journal = settings, journal
        self._since: float | None = None
        self.refusal = ""

    def in_charge(self, now: float, statuses: Iterable[CraneStatus]) -> bool:
        own, other, supervised = self._journal.identity, 0, False
        for status in statuses:
            if status.journal and self._settings.fresh(status.stamp, now):
                if status.journal == own:
                    other = 0
                    break
                other, supervised = status.journal, status.supervised
        if not other or not supervised or self._since is None:
            self._since = now
        waited = abs(now - self._since) > _TIMEOUTS_TO_TAKE_OVER * self._settings.timeout
        if other and (is_lasting(other) or waited):
            self.refusal = (
                f"{self._journal.name}: this predictor is refused, as the cranes follow another "
                "predictor, with another journal; to change journals, restart the whole block"
            )
        return not (other or self.refusal)
