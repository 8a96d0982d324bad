"""A change to a task that has been accepted."""

from __future__ import annotations

from typing import NamedTuple


class Amendment(NamedTuple):
    """None leaves a thing as it is. An infinite `due` means no due time, and `any` no one crane."""

    destination: str | None = None
    release: float | None = None
    due: float | None = None
    priority: float | None = None
    crane: str | None = None

    def later_by(self, seconds: float) -> Amendment:
        """Return the amendment with its times counted from so many seconds earlier."""
        release, due = (None if t is None else t + seconds for t in (self.release, self.due))
        return self._replace(release=release, due=due)
