"""Where a node keeps the latest restrictions that it knows of."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from zlib import crc32

from crane_twin.control.messages import Closure, HoldCause, Restrictions, Withdrawal
from crane_twin.control.safety.durable import write_durably
from crane_twin.control.safety.hold import from_words
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote


class RestrictionStore:
    """Keeps restrictions in memory, and only ever moves on to a later version."""

    def __init__(self) -> None:
        self.restrictions = Restrictions()

    def update(self, restrictions: Restrictions) -> None:
        """Take a later version. One that cannot be saved is not taken, and so never promised."""
        if restrictions.version > self.restrictions.version and self._save(restrictions):
            self.restrictions = restrictions

    def _save(self, restrictions: Restrictions) -> bool:
        return True


class RestrictionFile(RestrictionStore):
    """Keeps them in `JOURNAL.NODE.json` too. With `site`, it refuses those of another site."""

    _VERSION = 2  # Version 1 has the words of a hold, without its causes.

    def __init__(
        self, journal: Path, node: str, complain: Callable[[str], object], site: str = ""
    ) -> None:
        super().__init__()
        self._path = journal.with_name(f"{journal.name}.{node}.json")
        self._complain, self._site, self._complained_of = complain, site, 0
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self.restrictions = self._load(self._path.read_bytes())
        except FileNotFoundError:
            pass
        except OSError as error:
            raise InputError(f"{self._path}: cannot be read: {error.strerror}") from None

    def _load(self, data: bytes) -> Restrictions:
        try:
            saved = json.loads(data)
            site, fields = saved["site"], saved["restrictions"]
            if saved["version"] not in (1, self._VERSION) or saved["checksum"] != _checksum(fields):
                raise ValueError
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{self._path}: is damaged, or from a later release; move it away, and check "
                "holds, closures and withdrawals with `crane-twin status` before work goes on"
            ) from None
        causes = tuple(HoldCause(**cause) for cause in fields.get("causes", ()))
        if fields["hold"] and not causes:
            causes = from_words(fields["hold"])
        restrictions = Restrictions(
            version=fields["version"],
            hold=fields["hold"],
            closures=tuple(Closure(**closure) for closure in fields["closures"]),
            withdrawals=tuple(Withdrawal(**withdrawal) for withdrawal in fields["withdrawals"]),
            causes=causes,
            closing=tuple(fields.get("closing", ())),
        )
        if site != self._site and (restrictions.closures or restrictions.withdrawals):
            raise InputError(f"{self._path}: is of site {quote(site)}, not {quote(self._site)}")
        return restrictions

    def _save(self, restrictions: Restrictions) -> bool:
        fields = {
            **restrictions._asdict(),
            "closures": [closure._asdict() for closure in restrictions.closures],
            "withdrawals": [withdrawal._asdict() for withdrawal in restrictions.withdrawals],
            "causes": [cause._asdict() for cause in restrictions.causes],
        }
        saved = {"version": self._VERSION, "site": self._site, "checksum": _checksum(fields)}
        try:
            write_durably(self._path, json.dumps({**saved, "restrictions": fields}))
        except OSError as error:
            if self._complained_of != restrictions.version:
                self._complained_of = restrictions.version
                self._complain(f"{self._path}: cannot be written: {error.strerror}")
            return False
        return True


def _checksum(fields: object) -> int:
    return crc32(json.dumps(fields).encode())
