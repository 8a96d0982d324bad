"""The latest that the supervisor has heard from each node, and why that may not be good enough."""

from __future__ import annotations

import math
from collections.abc import Sequence

from crane_twin.control.messages import CraneStatus, Orders
from crane_twin.control.settings import Settings
from crane_twin.control.setup_digest import mismatch
from crane_twin.model.reasons.cranes import Halt, relayed
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Site


class StatusInbox:
    """`latest` has each crane's latest status, and `located` the latest with a position.

    `sightings` has those of `located` that a confined crane may be judged by.
    """

    def __init__(self, site: Site, settings: Settings, setup: str) -> None:
        self._names = [crane.name for crane in site.cranes]
        self._settings, self._setup = settings, setup
        self.latest: dict[int, CraneStatus] = {}
        self.located: dict[int, CraneStatus] = {}
        self.sightings: dict[int, CraneStatus] = {}
        self._arrived = [-math.inf, -math.inf]
        self._first_round: tuple[int, Sequence[int]] = 0, ()

    def put(self, now: float, crane: int, status: CraneStatus) -> bool:
        """Keep a status, unless a later one is known. Tell whether it was kept."""
        known = self.latest.get(crane)
        if known and (
            not self._settings.supersedes(status.stamp, known.stamp, now)
            or (
                status.session == known.session
                and (status.epoch, status.sequence) < (known.epoch, known.sequence)
            )
        ):
            return False
        self.latest[crane], self._arrived[crane] = status, now
        if status.located:
            self.located[crane] = self.sightings[crane] = status
        return True

    def outdate_sighting(self, crane: int) -> None:
        """Forget where a crane was before another supervisor confined it.

        Call this on first learning of that. The other crane's latest status did not know of it
        yet, so a sighting that is no later than that status says nothing about the stretch.
        """
        seen, other = self.sightings.get(crane), self.latest.get(1 - crane)
        if seen and other and seen.stamp <= other.stamp + self._settings.timeout:
            del self.sightings[crane]

    def has_answered(self, crane: int, epoch: int) -> bool:
        """Tell whether a crane has taken a command of an epoch, and so ignores earlier ones."""
        return crane in self.latest and self.latest[crane].epoch == epoch > 0

    def note_round(self, epoch: int, sent: Sequence[int]) -> None:
        """Remember the sequence sent to each crane by the time both first answered an epoch."""
        if self._first_round[0] != epoch and all(self.has_answered(c, epoch) for c in (0, 1)):
            self._first_round = epoch, sent

    def in_charge(self, cranes: Sequence[int], epoch: int) -> bool:
        """Tell whether some cranes have all been in an epoch at the same time.

        Two must answer twice. After a first answer alone, one controller could have restarted and
        joined another supervisor before the second crane answered.
        """
        noted, sent = self._first_round
        if len(cranes) == 2 and noted != epoch:
            return False
        for crane in cranes:
            if not self.has_answered(crane, epoch):
                return False
            if len(cranes) == 2 and self.latest[crane].sequence <= sent[crane]:
                return False
        return True

    def heard_lately(self, now: float, crane: int) -> bool:
        """Tell whether a crane's status arrived within `timeout`, however old it was by then."""
        return self._settings.fresh(self._arrived[crane], now)

    def silence(self, now: float, crane: int) -> Reason | None:
        """Return why a crane has no fresh status, if it has none."""
        status, name = self.latest.get(crane), self._names[crane]
        if status and self._settings.fresh(status.stamp, now):
            return None
        if status and (skew := self._settings.skew(status.stamp, self._arrived[crane], now)):
            return Halt.CONTROLLER_CLOCK(crane=name, skew=skew)
        return Halt.CONTROLLER_SILENT(crane=name)

    def problem(self, now: float, crane: int) -> Reason | None:
        """Return why a crane's claim cannot be relied on, if it cannot."""
        if silence := self.silence(now, crane):
            return silence
        status, name = self.latest[crane], self._names[crane]
        if difference := mismatch(self._setup, status.setup):
            return Halt.CONTROLLER_SETUP(crane=name, difference=difference)
        if status.problem:
            return relayed(status.code, Halt.CRANE_PROBLEM(crane=name, problem=status.problem))
        return None if math.isfinite(status.claim) else Halt.CLAIM_NOT_FINITE(crane=name)


class OrderInbox:
    """Follows one predictor, named by its `journal`, for as long as that is heard from."""

    def __init__(self, settings: Settings, setup: str) -> None:
        self._settings, self._setup = settings, setup
        self.orders: Orders | None = None
        self.journal = 0
        self._heard = self._arrived = -math.inf

    def inherit(self, now: float, journal: int) -> None:
        """Go on with the predictor that an earlier supervisor followed."""
        if journal and journal != self.journal and not self._settings.fresh(self._heard, now):
            self.journal, self._heard = journal, now

    def put(self, now: float, orders: Orders, epoch: int) -> bool:
        """Keep orders of this epoch, unless later ones are known.

        Tell whether their revisions have begun afresh, with a new or a restored journal.
        """
        known, fresh = self.orders, self._settings.fresh
        if self.journal not in (0, orders.journal):
            if orders.epoch != epoch or fresh(self._heard, now) or not fresh(orders.stamp, now):
                return False
            self.journal, self._heard = orders.journal, now
            return True
        self._heard = now
        if orders.epoch != epoch or len(orders.cranes) != 2:
            return False
        if known is None or (
            orders.revision >= known.revision
            and self._settings.supersedes(orders.stamp, known.stamp, now)
        ):
            self.orders, self.journal, self._arrived = orders, orders.journal, now
            return False
        return fresh(orders.stamp, now) and not fresh(known.stamp, now)

    def problem(self, now: float) -> Reason | None:
        """Return why there are no orders to carry out, if there are none."""
        orders = self.orders
        if orders is None or not self._settings.fresh(orders.stamp, now):
            skew = self._settings.skew(orders.stamp, self._arrived, now) if orders else None
            return Halt.PREDICTOR_CLOCK(skew=skew) if skew else Halt.PREDICTOR_SILENT()
        difference = mismatch(self._setup, orders.setup)
        return Halt.PREDICTOR_SETUP(difference=difference) if difference else None
