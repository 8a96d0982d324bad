import random
import threading
from dataclasses import replace

import numba
import numpy as np
import pytest
from support.yards import move, plain_site, random_site, random_tasks, task

from crane_twin import predict
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.annealing import anneal
from crane_twin.planning.kernel.compiled import OPTIONS
from crane_twin.planning.kernel.objective import MAKESPAN
from crane_twin.planning.predict import POLICIES
from crane_twin.planning.route import Routes


@pytest.mark.parametrize("policy", POLICIES)
def test_plans_are_the_same_to_the_last_bit_compiled_or_plain(machine_code, plain_only, policy):
    cases = []
    for seed in range(100):
        rng = random.Random(seed)
        site = random_site(rng)
        cases.append((site, random_tasks(rng, site, rng.randint(0, 20))))
    assert forms.quickest().compiled
    compiled = [predict(site, tasks, policy) for site, tasks in cases]
    plain_only()
    assert [predict(site, tasks, policy) for site, tasks in cases] == compiled


def test_whole_numbers_in_a_site_or_task_need_no_other_machine_code(machine_code):
    site = replace(plain_site(distance=10, time_margin=1, handling_time=10), runway=(-10, 110))
    assert predict(site, [task(1, 0, 0, release=5, priority=2, due=9)]).makespan == 25


def test_predict_looks_for_machine_code_once_it_has_done_as_much_work_as_that_costs(monkeypatch):
    looked = []
    monkeypatch.setattr(forms, "load", lambda wait: looked.append(wait))
    monkeypatch.setattr(forms, "_plain_stops", forms._WORTH_LOADING - 3)
    for expected in [], [False], [False]:
        predict(plain_site(), [task(1, 0, 10)])
        assert looked == expected


def test_other_threads_run_while_the_machine_code_does(machine_code):
    routes = Routes(plain_site(), [move(n, n, 80 - n, n % 2) for n in range(20)])
    problem = machine_code.problem(routes.problem())
    chain = machine_code.chain(problem, [c[0] for c in routes.lists] + [*routes.codes.values()])
    arguments = anneal, problem, MAKESPAN, chain, 10.0, 500_000, 0.0
    search = threading.Thread(target=machine_code.run, args=arguments)
    search.start()
    seen = set()
    while search.is_alive() and len(seen) < 3:
        seen.add(int(chain.random[0]))
    search.join()
    assert len(seen) == 3, "only the states before and after the stop were seen"


def test_numbas_private_option_still_switches_off_the_runtime_that_counts_references():
    def allocate(count):
        return np.zeros(count).size

    assert numba.njit(allocate)(3) == 3
    with pytest.raises(numba.TypingError):
        numba.njit(**OPTIONS)(allocate)(3)
