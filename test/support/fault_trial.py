"""One seeded run of the closed loop in bad weather, judged from the cranes' bodies alone.

`python bench/fault_runs.py --show SEED` tells the story of one run.
"""

import traceback
from collections import Counter
from contextlib import nullcontext
from dataclasses import dataclass

from support.trial.bugs import BUGS
from support.trial.terminal import TerminalTrial
from support.trial.trial import Trial

from crane_twin.simulation.closed_loop import ClosedLoop

LONG_EVERY = 250  # Seeds; a long run takes as long as some fifty others.
TERMINAL_EVERY = 25  # Seeds; a run with load types and lanes takes as long as some eight.


@dataclass(frozen=True)
class Outcome:
    """Each of the `faults` begins with its kind, such as `breach` or `lost`."""

    faults: list
    clearance: float  # m; the least gap beyond the distance
    counts: Counter  # Of tasks, and of each thing that befell the block.


def seeds_for(bug, runs):
    """Return those of the first seeds that are worth trying with a bug."""
    return [seed for seed in range(runs) if _is_terminal(seed) == BUGS[bug].needs_terminal]


def _is_terminal(seed):
    return seed % TERMINAL_EVERY == TERMINAL_EVERY // 2


def fault_trial(seed, bug=None, log=None):
    """Return what went wrong, if anything. `bug` names one of the `BUGS` to plant."""
    trial = (TerminalTrial if _is_terminal(seed) else Trial)(
        seed,
        BUGS[bug].loop_class if bug else ClosedLoop,
        log,
        long=seed % LONG_EVERY == LONG_EVERY - 1,
    )
    try:
        with getattr(trial.loop, "planted", nullcontext()):
            trial.run()
    except AssertionError as error:  # A checker's finding, or else one in the product.
        trial.judge.complain(str(error) or f"crash: {traceback.format_exc(limit=-3)}")
    except Exception:
        trial.judge.complain(f"crash: {traceback.format_exc(limit=-3)}")
    return Outcome(trial.judge.faults, trial.judge.clearance, trial.counts)
