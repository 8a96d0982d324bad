"""The inner loop as machine code, without ever making a search wait for the compiler.

Numba needs several seconds for it, once, and keeps the result on disk. A search that finds nothing
there starts a process to compile it, and runs the same functions in Python until that is done.
`python -m crane_twin.planning.scheduling.compiled` compiles ahead of time.
"""

from __future__ import annotations

import atexit
import hashlib
import inspect
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from crane_twin.model import motion
from crane_twin.planning import headway
from crane_twin.planning.scheduling import annealing, moves, problem, timing
from crane_twin.planning.scheduling.annealing import Chain, anneal
from crane_twin.planning.scheduling.problem import CALL, Problem

_MODULES = motion, headway, problem, timing, moves, annealing

# The loop allocates nothing, and counting references to its arrays would take most of its time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# Python is some hundred times slower, and must still come back to look at the clock.
_MOVES_COMPILED, _MOVES_IN_PYTHON = 1000, 20


class InnerLoop:
    """Runs `anneal` in the quickest form that is at hand."""

    def __init__(self) -> None:
        self._function, scratch = _cached_function()
        self.compiled = self._load()
        self._compiler = None if self.compiled else _start_compiler(scratch)

    def run(self, problem: Problem, chain: Chain, temperature: float) -> int:
        """Try moves for a moment, and return how many."""
        if self._compiler and self._compiler.poll() is not None:
            self._compiler, self.compiled = None, self._load()
        if self.compiled:
            self._function(problem, chain, temperature, _MOVES_COMPILED)
            return _MOVES_COMPILED
        with np.errstate(all="ignore"):
            anneal(problem, chain, temperature, _MOVES_IN_PYTHON)
        return _MOVES_IN_PYTHON

    def _load(self) -> bool:
        try:
            with event.install_listener("numba:compile", _Veto()):
                self._function.compile(_signature())
        except _NotCachedError:
            return False
        return True


@cache
def inner_loop() -> InnerLoop:
    """Return this process's one inner loop."""
    return InnerLoop()


def compile_now() -> None:
    """Fill the cache, and wait for it."""
    _cached_function()[0].compile(_signature())


class _NotCachedError(Exception):
    pass


class _Veto(event.Listener):
    """Numba announces a compilation only after it has looked in its cache."""

    def on_start(self, _: event.Event) -> None:
        raise _NotCachedError

    def on_end(self, _: event.Event) -> None:
        pass


@cache
def _cached_function() -> tuple[Any, str | None]:
    """Return the function to compile, and its cache's folder if that lasts only for this run."""
    for module in _MODULES:
        for function in vars(module).values():
            if inspect.isfunction(function) and function.__module__ == module.__name__:
                inline = module is not headway
                register_jitable(forceinline=inline, no_cpython_wrapper=True, **_OPTIONS)(function)
    # Numba notices changes only to this file, but a closure's values are part of its cache's key.
    sources = hashlib.sha256("".join(map(inspect.getsource, _MODULES)).encode()).hexdigest()

    def entry(problem: Problem, chain: Chain, temperature: float, moves: int) -> int:
        anneal(problem, chain, temperature, moves)
        return len(sources)

    jit = numba.njit(cache=True, nogil=True, **_OPTIONS)
    try:
        return jit(entry), None
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        scratch = tempfile.mkdtemp(prefix="crane_twin-")
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        numba.config.CACHE_DIR = scratch  # type: ignore[attr-defined]
        return jit(entry), scratch


def _signature() -> tuple[Any, ...]:
    integers = np.zeros(problem.HOMES, np.int64)
    sample = Problem(np.zeros(problem.HOMES, CALL), integers, integers, 0.0, 0.0, False)
    return tuple(map(numba.typeof, (sample, Chain.starting_at(sample, integers, 0.0, 0), 0.0, 0)))


def _start_compiler(scratch: str | None) -> subprocess.Popen[bytes]:
    """Start a process that outlives Ctrl-C and a short search, so that the next one is quick."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    if scratch:
        environment["NUMBA_CACHE_DIR"] = scratch
    process = subprocess.Popen(
        [sys.executable, "-m", __name__],
        cwd=os.path.abspath(os.sep),
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    if scratch:
        atexit.register(process.kill)
    return process


if __name__ == "__main__":
    # The cache names the module of what it holds, and that must not be `__main__`.
    from crane_twin.planning.scheduling import compiled

    compiled.compile_now()
