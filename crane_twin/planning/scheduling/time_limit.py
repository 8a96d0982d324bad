"""The time limit of a search."""

from __future__ import annotations

import signal
import threading
import time


class TimeLimit:
    """A time limit, which Ctrl-C cuts short. A program's own signal handler is left alone."""

    def __init__(self, limit: float) -> None:
        self._began, self._limit = time.monotonic(), limit
        self._listens = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(self._limit - self.elapsed, 0.0)

    def __enter__(self) -> TimeLimit:
        if self._listens:
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._listens:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True
