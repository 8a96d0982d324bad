"""The kernel as machine code. Numba needs some seconds for it, once, and keeps it on disk."""

from __future__ import annotations

import atexit
import hashlib
import inspect
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import overload

from crane_twin.model import motion
from crane_twin.planning.kernel import (
    annealing,
    changes,
    headway,
    lists,
    objective,
    records,
    study_rule,
    sweep,
    timing,
)
from crane_twin.planning.kernel.plain import Form
from crane_twin.planning.kernel.records import Opening, Problem, RouteStop, Timing, Timings

_MODULES = motion, records, headway, timing, lists, sweep, study_rule, objective, changes, annealing

# These are long, and called from several places: a copy in each would only slow the compiler.
_NOT_INLINED = headway.headway, lists.extend, timing._roll_on, timing._slow_to, annealing._time_all

# The kernel allocates nothing, and counting references to its arrays would take most of its time.
# `_nrt` is private to Numba, so a test holds that it still switches the counting off.
OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _MachineCode(Form):
    compiled = True

    def __init__(self, entries: Mapping[Callable[..., Any], Any]) -> None:
        self._entries = entries

    def run(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        return self._entries[function](arguments, **keywords)

    def problem(self, plain: Problem) -> Problem:
        if isinstance(plain.stops, np.ndarray):
            return plain
        return plain._replace(
            stops=_array(RouteStop, plain.stops),
            links=self.integers(plain.links),
            openings=_array(Opening, plain.openings),
        )

    def integers(self, values: Iterable[int]) -> Any:
        if isinstance(values, range):
            return np.arange(values.start, values.stop, values.step, dtype=np.int64)
        return np.fromiter(values, np.int64)

    def reals(self, values: Iterable[float]) -> Any:
        return np.fromiter(values, np.float64)

    def blank(self, kind: type, count: int) -> Any:
        return np.zeros(count, _layout(kind))

    def read(self, timings: Timings, index: int) -> Timing:
        return Timing(*timings.item(index))  # type: ignore[attr-defined]


def machine_code(*, wait: bool) -> Form | None:
    """Return the compiled form, or None if that would take compiling and the caller cannot wait."""
    entries = _entries()
    form = _MachineCode(entries)
    for function, arguments in _samples(form).items():
        signature = tuple(map(numba.typeof, [arguments]))
        try:
            with event.install_listener("numba:compile", _Gate(wait)):
                entries[function].compile(signature)
        except _NotStoredError:
            return None
    for entry in entries.values():
        entry.disable_compile()
    return form


@cache
def compiler() -> subprocess.Popen[bytes]:
    """Start a process that stores the machine code. It outlives Ctrl-C and a short search."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    if scratch := _scratch_folder():
        environment["NUMBA_CACHE_DIR"] = scratch
    process = subprocess.Popen(
        [sys.executable, "-m", "crane_twin.planning.scheduling.compiled"],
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


@cache
def _layout(kind: type) -> np.dtype[np.void]:
    types = {"int": np.int64, "float": np.float64}
    return np.dtype([(field.name, types[str(field.type)]) for field in fields(kind)], align=True)


def _array(kind: type, items: Sequence[Any]) -> Any:
    layout = _layout(kind)
    return np.array(list(map(attrgetter(*layout.names or ()), items)), layout)


def _samples(form: Form) -> dict[Callable[..., Any], tuple[Any, ...]]:
    """Return arguments of the right types for each function that Python calls."""
    problem = form.problem(Problem(stops=[RouteStop()], links=[], openings=[Opening()]))
    timings, integers = form.blank(Timing, 1), form.integers([0])
    return {
        annealing.anneal: (problem, objective.MAKESPAN, form.chain(problem, [0]), 0.0, 0, 0.0),
        lists.in_rank: (problem, timings, integers),
        study_rule.study_rule: (problem, timings, integers),
        sweep.sweep: (problem, form.beam(0, 1), 0.0),
    }


@cache
def _entries() -> dict[Callable[..., Any], Any]:
    for module in _MODULES:
        for function in vars(module).values():
            source = inspect.unwrap(function)
            if inspect.isfunction(source) and source.__module__ == module.__name__:
                _compile_as(function, _same_record if function is records.copy_of else source)
    if scratch := _scratch_folder():
        numba.config.CACHE_DIR = scratch  # type: ignore[attr-defined]
    sources = hashlib.sha256("".join(map(inspect.getsource, _MODULES)).encode()).hexdigest()
    return {function: _entry(function, sources) for function in _samples(_MachineCode({}))}


def _compile_as(function: Callable[..., Any], source: Callable[..., Any]) -> None:
    """Have machine code run `source` wherever the kernel calls `function`."""
    options: Any = {"forceinline": function not in _NOT_INLINED, "no_cpython_wrapper": True}
    options.update(OPTIONS)
    overload(function, strict=False, jit_options=options)(lambda *arguments, **keywords: source)


def _same_record(timing: Timing) -> Timing:
    return timing  # Storing a record in an array copies it.


def _entry(function: Callable[..., Any], sources: str) -> Any:
    # Numba notices changes only to this file, but a closure's values are part of its cache's key.
    def entry(arguments: tuple[Any, ...]) -> Any:
        len(sources)
        return function(*arguments)

    entry.__qualname__ = function.__name__  # It names the cache's files.
    return numba.njit(cache=True, nogil=True, **OPTIONS)(entry)


@cache
def _scratch_folder() -> str | None:
    """Return a cache for this run, if neither the package's nor the user's can be written."""
    try:
        numba.njit(cache=True)(lambda: None)
    except RuntimeError:
        scratch = tempfile.mkdtemp(prefix="crane_twin-")
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        return scratch
    return None


class _NotStoredError(Exception):
    pass


class _Gate(event.Listener):
    """Numba announces a compilation only after it has looked in its cache."""

    def __init__(self, is_open: bool) -> None:
        self._is_open = is_open

    def on_start(self, _: event.Event) -> None:
        if not self._is_open:
            raise _NotStoredError

    def on_end(self, _: event.Event) -> None:
        pass
