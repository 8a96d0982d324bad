"""An operator's answers as a Python caller gets them. No ROS here."""

from __future__ import annotations

from crane_twin.control.messages import Answer, Verdict
from crane_twin.model.errors import InputError


class PendingError(TimeoutError):
    """The block has a request, but has not finished it. The message says what that waits for."""


def is_done(answer: Answer) -> bool:
    """Tell a request that is done from one that is pending, and raise for any other."""
    if answer.verdict is Verdict.INVALID:
        raise InputError(answer.message)
    if answer.verdict is Verdict.REFUSED:
        raise RuntimeError(answer.message)
    return answer.verdict is Verdict.DONE
