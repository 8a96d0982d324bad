"""Play a shift from Python: at once, or from one decision to the next."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crane_twin.control.dispatch.planner.rules import Dispatch, OwnRule
from crane_twin.control.dispatch.planner.view import Answer, Choices, Rule, View
from crane_twin.control.settings import parse_settings
from crane_twin.files.atomic import check_destination
from crane_twin.files.results import save_results
from crane_twin.files.script import load_script
from crane_twin.files.site import load_site
from crane_twin.files.tables.reader import Rows
from crane_twin.files.tasks import TaskList
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.plan import Plan
from crane_twin.model.result import MoveResult
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.monitoring.outcome import Outcome
from crane_twin.monitoring.outputs import save_plot, save_report
from crane_twin.monitoring.summary import figures, summary
from crane_twin.monitoring.trace import TraceFile
from crane_twin.own_rule import in_this_process
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.shift import Shift, ShiftRun
from crane_twin.simulation.spread import USUAL_DISTURBANCES, Finishes, run_figures, run_with_seed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

File = str | Path
Numbers = str | Mapping[str, float] | None  # Such as "slow=0.3,seed=7", or {"slow": 0.3}.


class ShiftResult:
    """What became of a shift. `log` has each alarm, hold and event, after its time."""

    def __init__(self, run: ShiftRun) -> None:
        self._record, self._outcome = run.record, Outcome(run.record)
        self.summary: dict[str, Any] = figures(run.record, self._outcome, run.rule_failure)
        self.inventory: Inventory | None = run.yard
        self.log: list[tuple[float, str]] = run.log

    def __str__(self) -> str:
        return "\n".join(summary(self._record))

    def __repr__(self) -> str:
        return f"<ShiftResult: {self._record.count()} tasks done>"

    @cached_property
    def moves(self) -> list[MoveResult]:
        """Return the rows of `--results`."""
        return self._outcome.results()

    @property
    def executed(self) -> Plan | None:
        """Return the cranes' measured motion and their stops, in the form of a plan."""
        return self._outcome.executed

    def save_results(self, path: File) -> None:
        check_destination(path, (".csv", ".xlsx"))
        save_results(self.moves, path, clock=self._record.script.clock)

    def save_report(self, path: File) -> None:
        save_report(self._record, str(path))

    def save_plot(self, path: File) -> None:
        save_plot(self._record, str(path))

    def draw(self, axes: Axes | None = None) -> Axes:
        """Draw the space-time diagram on axes, by default pyplot's current, and return them."""
        from crane_twin.views.chart import draw_chart

        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.gca()
        record, outcome = self._record, self._outcome
        if outcome.executed:
            shown = outcome.executed, outcome.moves, record.script.clock, outcome.restrictions
            draw_chart([axes], record.site, *shown)
        return axes


def shift(
    site: Site | File,
    tasks: Sequence[Task] | TaskList | File,
    *,
    dispatch: Rule | str = "in_order",
    inventory: Inventory | File | None = None,
    events: Rows | File | None = (),
    disturb: Numbers = None,
    policy: str = "optimal",
    settings: Numbers = None,
    start: str | None = None,
    trace: File | None = None,
    runs: int = 1,
) -> ShiftResult:
    """Play tasks through the live system, as `crane-twin shift` does with the same options.

    `dispatch` is `in_order`, `reorder` or a rule, whose exceptions reach the caller.
    """
    if runs < 1:
        raise InputError(f"runs must be 1 or more, not {runs}")
    disturb = disturb or (USUAL_DISTURBANCES if runs > 1 else "")
    rule = in_this_process(dispatch)
    given = _shift(site, tasks, rule, inventory, events, disturb, policy, settings, start)
    with closing(TraceFile(Path(trace), given.site)) if trace else nullcontext() as file:
        run = ShiftRun(given, trace=file)
        run.play()
    result = ShiftResult(run)
    if runs > 1:
        seeds = range(given.disturbances.seed + 1, given.disturbances.seed + runs)
        finishes = [Finishes.of(run.record), *(run_with_seed(given, seed) for seed in seeds)]
        result.summary["runs"] = run_figures(given, finishes)
    return result


class ShiftStepper:
    """A shift whose caller is the dispatch rule. It takes the arguments of `shift`.

    `view` is what a rule would see at the decision that is due, or None once the shift is over.
    """

    def __init__(
        self,
        site: Site | File,
        tasks: Sequence[Task] | TaskList | File,
        *,
        inventory: Inventory | File | None = None,
        events: Rows | File | None = (),
        disturb: Numbers = None,
        policy: str = "optimal",
        settings: Numbers = None,
        start: str | None = None,
    ) -> None:
        self._choices: Choices = {}
        rule = OwnRule("step", lambda _: self._choices)
        self._run = ShiftRun(
            _shift(site, tasks, rule, inventory, events, disturb, policy, settings, start)
        )
        self._decisions = (view for view in map(View, self._run.plans()) if view.waiting)
        self.view: View | None = next(self._decisions, None)

    @property
    def now(self) -> float:
        return self._run.now

    @property
    def finishes(self) -> dict[str, float]:
        """Return when each task that is done ended, by id."""
        return self._run.record.finishes()

    def step(self, order: Answer) -> View | None:
        """Answer as a rule would, play on to the next decision, and return the new `view`."""
        if self.view is None:
            raise RuntimeError("the shift is over")
        self._choices = self.view.checked(order)
        self.view = next(self._decisions, None)
        return self.view

    def result(self) -> ShiftResult:
        """Return what became of the shift, once it is over."""
        if self.view is not None:
            raise RuntimeError("the shift is not over: step it until its view is None")
        return ShiftResult(self._run)


def _shift(
    site: Site | File,
    tasks: Sequence[Task] | TaskList | File,
    dispatch: Dispatch,
    inventory: Inventory | File | None,
    events: Rows | File | None,
    disturb: Numbers,
    policy: str,
    settings: Numbers,
    start: str | None,
) -> Shift:
    site = site if isinstance(site, Site) else load_site(site)
    script = load_script(
        site,
        tasks=tasks,
        events=events,
        inventory=inventory,
        start=start,
        needs=("arrival", *dispatch.needs),
    )
    return Shift(
        site=site,
        script=script,
        settings=parse_settings(_as_text(settings)),
        policy=policy,
        dispatch=dispatch,
        disturbances=Disturbances.parse(_as_text(disturb)),
    )


def _as_text(numbers: Numbers) -> str:
    if not isinstance(numbers, Mapping):
        return numbers or ""
    return ",".join(f"{name}={+value}" for name, value in numbers.items())
