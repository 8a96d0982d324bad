"""How a supervisor changes the restrictions, so that every later supervisor learns of it.

The controllers are the memory. A change travels with the supervisor's commands, each controller
stores it and reports it back, and only then is it promised. A supervisor grants nothing before it
has heard those same controllers in its own epoch, so it always starts from their latest version.
"""

from __future__ import annotations

from crane_twin.control.messages import HoldCause, Restrictions
from crane_twin.control.safety.fencing import epoch_floor
from crane_twin.control.safety.hold import Causes, Hold, merged, with_hold
from crane_twin.control.safety.store import RestrictionStore
from crane_twin.control.safety.stretches import commanded


class RestrictionKeeper:
    """`current` is the latest version that a crane has reported, or a change to it on its way."""

    def __init__(self, note: Hold, store: RestrictionStore) -> None:
        self._note, self._store = note, store
        self.current = store.restrictions
        self._note_is_news = False  # No crane has stored a hold since the note was last made.
        self._resumed: int | None = None  # The version whose hold an operator has lifted.

    def learn(self, reported: Restrictions) -> None:
        """Take in what a controller has stored."""
        known = self._store.restrictions
        if reported.version <= known.version:
            return
        self._store.update(reported)
        if reported.version > self.current.version:
            self.current = reported
            if known.hold and not reported.hold and not self._note_is_news:
                self._note.set(())  # An operator resumed through another supervisor.
        if reported.hold:
            self._note_is_news = False

    def propose(self, epoch: int, changed: Restrictions) -> None:
        """Start sending a change. A later epoch's changes outrank all of an earlier one's."""
        version = max(self.current.version, epoch_floor(epoch)) + 1
        self.current = with_hold(changed._replace(version=version), self.hold)
        self._store_alone()

    def drop_proposal(self, overtaken: bool) -> None:
        """Give up a change that no crane has reported, as its epoch is over.

        A `resume` stays good unless another supervisor has come between.
        """
        stored = self._store.restrictions
        resumed = self._resumed is not None and not self.hold and not overtaken
        self.current, self._resumed = stored, stored.version if resumed else None

    @property
    def stored(self) -> Restrictions:
        """Return what this supervisor itself has stored."""
        return self._store.restrictions

    @property
    def note_failure(self) -> str:
        """Return why this supervisor's own note would not be the same after a restart."""
        return self._note.failure

    @property
    def hold(self) -> Causes:
        lifted = self._resumed == self.current.version
        return merged(() if lifted else self.current.causes, self._note.get())

    def add_hold(self, cause: HoldCause) -> None:
        """Add a cause. One that is known keeps the position at which it arose."""
        hold = self.hold
        is_known = any(known.reason == cause.reason for known in hold)
        self._note.set(hold if is_known else merged(hold, (cause,)))
        self._note_is_news = True

    def lift_hold(self, only_of: str = "") -> None:
        """Lift the whole hold, or only the cause that the named crane gave."""
        self._note.set(tuple(c for c in self.hold if c.crane != only_of) if only_of else ())
        self._resumed = self.current.version

    def share_hold(self, epoch: int) -> None:
        """Bring the restrictions into line with this supervisor's own note."""
        self._store_alone()
        if self.hold != self.current.causes:
            self.propose(epoch, self.current)
        elif self.current.version == self._store.restrictions.version:
            self._note_is_news, self._resumed = False, None

    def _store_alone(self) -> None:
        """With both cranes confined, no controller need answer, and this is the only memory."""
        if not commanded(self.current):
            self._store.update(self.current)
