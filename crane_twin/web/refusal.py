"""The one way in which a request is turned down."""

from __future__ import annotations

from http import HTTPStatus
from typing import Any


class RefusalError(Exception):
    """Becomes a response whose body has a `code` for programs and a `reason` for people."""

    def __init__(self, status: HTTPStatus, /, code: str, reason: str, **more: Any) -> None:
        super().__init__(reason)
        self.status, self.code, self.reason = status, code, reason
        self.body = {**more, "code": code, "reason": reason}
