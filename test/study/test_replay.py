import pytest
from support.yards import as_moves, at, plain_site, task

from crane_twin.files.site import load_site
from crane_twin.model.generator import random_tasks
from crane_twin.planning.predict import retime, solve
from crane_twin.planning.verify import verify
from crane_twin.study.lists import MIXES
from crane_twin.study.models import MODELS, apply_model
from crane_twin.study.replay import replay, unsupervised

SITE = load_site()
LISTS = [random_tasks(SITE, 20, seed=3, mix=mix, name_cranes=True) for mix in MIXES]


def planned(site, tasks, model):
    return solve(apply_model(site, model), as_moves(tasks), "study")


def starts(plan):
    return {(stop.task, stop.kind): stop.start for crane in plan.cranes for stop in crane.stops}


@pytest.mark.parametrize("tasks", LISTS)
def test_the_full_models_own_plan_replays_unchanged(tasks):
    solution = planned(SITE, tasks, "CDM")
    run = replay(SITE, solution)
    assert (run.late, run.breaches) == (pytest.approx(0, abs=1e-9), 0)
    assert starts(unsupervised(SITE, solution)) == pytest.approx(starts(solution.plan()))


@pytest.mark.parametrize("model", MODELS)
def test_supervised_replay_is_valid_never_early_and_in_the_planned_order(model):
    for tasks in LISTS:
        solution = planned(SITE, tasks, model)
        run = retime(SITE, solution)
        assert verify(SITE, tasks, run.plan()) == []
        for crane in (0, 1):
            for made, wanted in zip(run.stops[crane], solution.stops[crane], strict=True):
                assert made.behind == wanted.behind
                assert made.start >= wanted.start


@pytest.mark.parametrize("model", MODELS)
def test_unsupervised_replay_breaks_no_rule_but_separation_and_counts_that(model):
    for tasks in LISTS:
        solution = planned(SITE, tasks, model)
        faults = verify(SITE, tasks, unsupervised(SITE, solution))
        assert all(fault.startswith("the gap is") for fault in faults)
        assert bool(faults) == bool(replay(SITE, solution).breaches)


def test_neglected_trolley_makes_one_crane_late_and_lets_the_other_run_into_it():
    # NDM has east pick at x = 60 from 26.7 to 36.7 s and be gone when west comes. Its trolley
    # needs 62 s for the 60 m, and its loaded gantry 41 s for the way back.
    site = plain_site()
    tasks = [task("e", at(60, 60), at(100, 60), 1), task("w", 0, 60, 0)]
    solution = planned(site, tasks, "NDM")
    run = replay(site, solution)
    assert starts(unsupervised(site, solution))["e", "drop"] == pytest.approx(62 + 10 + 41)
    assert (run.breaches, run.least_gap) == (1, pytest.approx(0))
    assert run.late == pytest.approx(100 * (123 / (80 / 1.5 + 20) - 1))
