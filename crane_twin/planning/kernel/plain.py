"""The kernel as plain Python on lists. `compiled.py` does the same with arrays."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, MutableSequence, Sequence
from typing import ParamSpec, TypeVar

from crane_twin.planning.kernel.annealing import Chain
from crane_twin.planning.kernel.records import Integers, Problem, Timing, Timings, stop_of
from crane_twin.planning.kernel.sweep import Beam, Label, room_for_sweep

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Record = TypeVar("Record")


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
