"""The kernel's two forms: plain Python on lists, and machine code on arrays. They agree exactly.

Loading the machine code takes about a second, so it is done only where that pays. Once it is
loaded, every planner in the process uses it.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, MutableSequence, Sequence
from importlib.util import find_spec
from typing import ParamSpec, TypeVar

from crane_twin.planning.kernel.annealing import Chain
from crane_twin.planning.kernel.records import Integers, Problem, Timing, Timings, stop_of
from crane_twin.planning.kernel.sweep import Beam, Label, room_for_sweep

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Record = TypeVar("Record")

INSTALL_HINT = "pip install 'crane_twin[schedule]'"

# So many stops take the plain sweep about as long as it takes to load the machine code.
_WORTH_LOADING = 4000


class Form:
    """Runs the kernel's functions, and makes what they work on. This one is plain."""

    compiled = False

    def run(
        self,
        function: Callable[Arguments, Result],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Result:
        return function(*arguments, **keywords)

    def problem(self, plain: Problem) -> Problem:
        """Return a problem in this form, if it is not so already."""
        return plain

    def integers(self, values: Iterable[int]) -> Integers:
        return list(values)

    def reals(self, values: Iterable[float]) -> MutableSequence[float]:
        return list(values)

    def blank(self, kind: type[Record], count: int) -> MutableSequence[Record]:
        """Return records that the kernel has yet to fill in."""
        return [kind() for _ in range(count)]

    def read(self, timings: Timings, index: int) -> Timing:
        return timings[index]

    def beam(self, stops: int, width: int) -> Beam:
        room = room_for_sweep(stops, width)
        return Beam(
            timings=self.blank(Timing, room),
            unused=self.integers(range(room)),
            labels=self.blank(Label, 4 * width),
            ranked=self.integers(range(2 * width)),
            kept=self.integers(range(width)),
        )

    def chain(self, problem: Problem, order: Sequence[int], seed: str = "") -> Chain:
        return Chain(
            order=self.integers(order),
            draft=self.integers(order),
            trial=self.integers(order),
            positions=self.integers([0] * stop_of(len(problem.stops))),
            timings=self.blank(Timing, len(order)),
            trial_timings=self.blank(Timing, len(order)),
            best=self.integers(order),
            best_value=self.reals([math.inf]),
            random=self.integers([random.Random(seed).getrandbits(32) or 1]),
        )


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
