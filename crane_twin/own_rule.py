"""A user's dispatch rule, named as `module:function`, and the process that keeps a block from it.

In a process of its own a rule may raise, hang, crash or alter what it is shown, and the block
still goes on.
"""

from __future__ import annotations

import os
import runpy
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

from crane_twin.control.dispatch.planner.rules import (
    Dispatch,
    OwnRule,
    RuleError,
    built_in,
    check_built_in,
)
from crane_twin.control.dispatch.planner.view import Choices, Rule, View
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable, quote

_Result = TypeVar("_Result")

_LOADING_TIME = 60.0  # s that importing a rule may take
_LONGEST_CAUSE = 300  # characters


def names_a_rule(name: str) -> bool:
    return ":" in name


def import_rule(name: str) -> Rule:
    """Return the function of `package.module:function` or `folder/file.py:function`."""
    source, _, function = name.rpartition(":")
    members = runpy.run_path(source) if source.endswith(".py") else vars(import_module(source))
    first, _, rest = function.partition(".")
    if first not in members:
        raise InputError(f"{source} has no {quote(first)}")
    rule: Rule = attrgetter(rest)(members[first]) if rest else members[first]
    if not callable(rule):
        raise InputError(f"{quote(function)} is not a function")
    return rule


def in_this_process(rule: Rule | str) -> Dispatch:
    """Return a dispatch whose rule's exceptions reach the caller."""
    if isinstance(rule, str):
        return in_this_process(import_rule(rule)) if names_a_rule(rule) else built_in(rule)
    if not callable(rule):
        raise InputError(f"dispatch must be a name or a function, not {type(rule).__name__}")
    name = getattr(rule, "__name__", type(rule).__name__)

    def ask(view: View) -> Choices:
        order = rule(view)
        try:
            return view.checked(order)
        except InputError as error:
            raise InputError(f"the answer of dispatch rule {name}: {error}") from None

    return OwnRule(name, ask)


@contextmanager
def kept_apart(name: str, settings: Settings) -> Iterator[Dispatch]:
    """Yield the dispatch of a name. A user's rule runs in a process of its own."""
    if not names_a_rule(name):
        yield built_in(name)
        return
    with closing(RuleProcess(name, settings.rule_timeout)) as process:
        yield OwnRule(name, process.ask)


def check_dispatch(name: str) -> None:
    """Raise `InputError` unless a name is built in, or is that of a rule that can be imported."""
    if not names_a_rule(name):
        check_built_in(name)
        return
    with closing(RuleProcess(name, _LOADING_TIME)) as process:
        try:
            process.start()
        except RuleError as error:
            raise InputError(f"dispatch rule {quote(name)} {error}") from None


def answer_of(rule: Rule, view: View) -> Choices:
    """Return a rule's checked answer, or raise `RuleError` with whatever went wrong."""
    order = _guarded(partial(rule, view), "raised")
    return _guarded(partial(view.checked, order), "gave an answer that cannot be used:")


class RuleProcess:
    """Asks a rule in a process that is started when first needed, and ended if the rule fails."""

    def __init__(self, name: str, timeout: float) -> None:
        self._name, self._timeout = name, timeout
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None

    def start(self) -> None:
        ours, theirs = Pipe()
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-m", __name__, self._name, str(theirs.fileno())],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=2,  # What a rule prints must not spoil a command's JSON.
                pass_fds=[theirs.fileno()],
            )
        self._running = process, ours
        self._exchange(None, _LOADING_TIME)

    def ask(self, view: View) -> Choices:
        if self._running is None:
            self.start()
        return self._exchange(view, self._timeout)

    def close(self) -> None:
        running, self._running = self._running, None
        if running:
            running[0].kill()
            running[0].wait()
            running[1].close()

    def _exchange(self, view: View | None, timeout: float) -> Choices:
        assert self._running
        connection = self._running[1]
        reply: Choices | str = f"took more than {timeout:g} s"
        try:
            if view:
                connection.send((view, timeout))
            if connection.poll(timeout):
                reply = connection.recv()
        except (EOFError, OSError):
            reply = "ended the process that it runs in"
        if isinstance(reply, str):
            self.close()
            raise RuleError(reply)
        return reply


def _guarded(call: Callable[[], _Result], verb: str) -> _Result:
    try:
        return call()
    except (Exception, SystemExit) as error:
        cause = str(error)
        if not isinstance(error, InputError):
            frame = traceback.extract_tb(error.__traceback__)[-1]
            cause = f"{type(error).__name__}: {cause}".removesuffix(": ")[:_LONGEST_CAUSE]
            if Path(frame.filename).is_file() and frame.filename != __file__:
                cause += f" ({Path(frame.filename).name}, line {frame.lineno})"
        raise RuleError(printable(f"{verb} {cause}")) from error


def _serve(name: str, connection: Connection) -> None:
    """Answer until the rule fails or the block has gone. A timer ends a rule that outlives it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        try:
            signal.setitimer(signal.ITIMER_REAL, 2 * _LOADING_TIME)
            rule = _guarded(partial(import_rule, name), "cannot be loaded:")
            reply: Choices = {}  # The first only says that the rule is loaded.
            while True:
                signal.setitimer(signal.ITIMER_REAL, 0)
                sys.stdout.flush()
                connection.send(reply)
                view, timeout = connection.recv()
                signal.setitimer(signal.ITIMER_REAL, 2 * timeout)
                reply = answer_of(rule, view)
        except RuleError as error:
            connection.send(str(error))


if __name__ == "__main__":
    _serve(sys.argv[1], Connection(int(sys.argv[2])))
