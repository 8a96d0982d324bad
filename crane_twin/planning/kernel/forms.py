"""The kernel's two forms: plain Python on lists, and machine code on arrays. They agree exactly.

Loading the machine code takes about a second, so it is done only where that pays. Once it is
loaded, every planner in the process uses it.
"""

from __future__ import annotations

from importlib.util import find_spec

from crane_twin.planning.kernel.plain import Form

INSTALL_HINT = "pip install 'crane_twin[schedule]' or, in a ROS 2 workspace, pip install numba"

# So many stops take the plain sweep about as long as it takes to load the machine code.
_WORTH_LOADING = 4000


PLAIN = Form()

_quickest = PLAIN
_plain_stops = 0


def quickest() -> Form:
    """Return the machine code if it is loaded."""
    return _quickest


def load(*, wait: bool) -> Form:
    """Load the machine code. If none is stored yet, either compile it or stay plain.

    Without Numba this raises ImportError.
    """
    global _quickest
    if not _quickest.compiled:
        from crane_twin.planning.kernel.compiled import machine_code

        _quickest = machine_code(wait=wait) or PLAIN
    return _quickest


def expect(stops: int) -> None:
    """Count stops that are about to be swept, and load stored machine code once that pays."""
    global _plain_stops
    before, _plain_stops = _plain_stops, _plain_stops + stops
    if before < _WORTH_LOADING <= _plain_stops and find_spec("numba"):
        try:
            load(wait=False)
        except ImportError:  # Numba is there, but does not fit this NumPy.
            return
