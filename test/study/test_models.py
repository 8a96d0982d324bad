import math
import random
from dataclasses import replace

import pytest
from support.yards import plain_site, random_site, random_tasks, task

from crane_twin.files.site import load_site
from crane_twin.model.errors import InputError
from crane_twin.model.site import Hoist
from crane_twin.planning.predict import predict
from crane_twin.planning.verify import verify
from crane_twin.study.models import MODELS, apply_model

INF = math.inf

# Acceleration, empty speed and loaded speed of the gantry, then of the trolley.
TABLE_2 = {
    "NDM": (INF, 1, 1, INF, INF, INF),
    "CTM": (INF, 1, 1, INF, 0.4, 0.4),
    "CCA": (1, 1, 1, INF, INF, INF),
    "CVC": (INF, 1.2, 0.6, INF, INF, INF),
    "CTM+CCA": (1, 1, 1, 0.5, 0.4, 0.4),
    "CTM+CVC": (INF, 1.2, 0.6, INF, 0.5, 0.3),
    "CCA+CVC": (1, 1.2, 0.6, INF, INF, INF),
    "CDM": (1, 1.2, 0.6, 0.5, 0.5, 0.3),
}


def limits(axis):
    return axis.acceleration, axis.speed_empty, axis.speed_loaded


@pytest.mark.parametrize("model", MODELS)
def test_models_of_the_study_site_have_the_limits_of_table_2(model):
    for crane in apply_model(load_site(), model).cranes:
        assert (*limits(crane.gantry), *limits(crane.trolley)) == TABLE_2[model]


@pytest.mark.parametrize("name", ["ctm+cvc", "CTM&CVC", " Ctm & cvc "])
def test_name_may_have_an_ampersand_and_any_case(name):
    assert apply_model(plain_site(), name) == apply_model(plain_site(), "CTM+CVC")


@pytest.mark.parametrize("name", ["", "TM", "CTM+", "NDM+CTM"])
def test_unknown_name_is_refused_with_the_choices(name):
    with pytest.raises(InputError, match=r"unknown model .*NDM, CTM, .*CDM"):
        apply_model(plain_site(), name)


def test_without_a_nominal_speed_the_mean_of_the_two_serves():
    plan = predict(apply_model(plain_site(), "NDM"), [task("a", 30, 60, 0)])
    assert plan.makespan == pytest.approx(60 / 1.5 + 20)


def test_hoist_is_simplified_like_the_gantry():
    hoist = Hoist(1.5, 0.5, 0.7, travel_height=12.0)
    site = plain_site(cranes=tuple(replace(c, hoist=hoist) for c in plain_site().cranes))
    assert apply_model(site, "NDM").cranes[0].hoist == Hoist(1, 1, INF, travel_height=12.0)
    assert apply_model(site, "CCA+CVC").cranes[1].hoist == hoist


@pytest.mark.parametrize("model", MODELS)
def test_every_model_of_any_site_gives_valid_plans(model):
    for seed in range(20):
        rng = random.Random(seed)
        full = random_site(rng)
        site, tasks = apply_model(full, model), random_tasks(rng, full, 6)
        assert replace(site, cranes=full.cranes) == full
        assert verify(site, tasks, predict(site, tasks, "study")) == [], seed
