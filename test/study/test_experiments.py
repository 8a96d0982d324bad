import pytest

from crane_twin.study.experiments import BASE, LAYOUTS, Outcome, run_study
from crane_twin.study.lists import MIXES
from crane_twin.study.models import MODELS
from crane_twin.study.published import TABLE_4


@pytest.fixture(scope="module")
def results():
    return run_study(seed=0, lists=2, workers=3)


def test_site_is_fitted_to_table_4(results):
    errors = [abs(results.listed.makespans[model] / TABLE_4[model] - 1) for model in MODELS]
    assert sum(error <= 0.03 for error in errors) >= 7


def test_deviation_is_that_of_table_4():
    published = Outcome(TABLE_4, {})
    deviations = [published.deviation(model) for model in MODELS]
    assert deviations == pytest.approx(
        [-25.03, -1.91, -24.42, -13.34, -1.02, -0.69, -8.22, 0], abs=0.02
    )


def test_every_layout_and_mix_gets_lists_of_its_own(results):
    assert len(LAYOUTS) == 9
    assert all(len(results.outcomes(layout, mix)) == 2 for layout in LAYOUTS for mix in MIXES)
    assert len({tuple(o.makespans.values()) for o in results.drawn.values()}) == 9 * 6 * 2


def test_only_the_study_layout_is_replayed(results):
    assert {draw.layout for draw, outcome in results.drawn.items() if outcome.replays} == {BASE}


def test_a_list_depends_on_neither_the_core_count_nor_the_number_of_lists(results):
    fewer = run_study(seed=0, lists=1, workers=1).drawn
    assert fewer == {draw: outcome for draw, outcome in results.drawn.items() if draw.number == 0}


def test_another_seed_draws_other_lists_and_progress_counts_them(results):
    heard = []
    other = run_study(seed=1, lists=1, progress=lambda *counts: heard.append(counts))
    assert all(outcome != results.drawn[draw] for draw, outcome in other.drawn.items())
    assert heard == [(done, 54) for done in range(1, 55)]
