"""Repeat the study's Table 5 with slots drawn from the bays that its own 20 tasks favour.

    .venv/bin/python bench/study_bays.py

The lists from all bays are those of `crane-twin study`.
"""

from crane_twin.files.site import load_site
from crane_twin.study.estimate import estimate
from crane_twin.study.experiments import BASE, Draw, run_list
from crane_twin.study.lists import MIXES
from crane_twin.study.published import TABLE_5
from crane_twin.study.tables import SIMPLER_MODELS

SEED, LISTS = 0, 50


def main():
    site = load_site()
    draws = [Draw(layout=BASE, mix=mix, number=n) for mix in MIXES for n in range(LISTS)]
    print("Mean deviation from CDM, %:", *SIMPLER_MODELS)
    for bays in range(1, 41), range(8, 22):
        lists = (draw.tasks(site, SEED, bays) for draw in draws)
        outcomes = [run_list(site, tasks, replayed=False) for tasks in lists]
        means = (estimate(item.deviation(model) for item in outcomes) for model in SIMPLER_MODELS)
        print(f"bays {bays[0]} to {bays[-1]}:", *(f"{mean:.1f}±{ci:.1f}" for mean, ci in means))
    print("published:", *(f"{TABLE_5[model]:.1f}" for model in SIMPLER_MODELS))


if __name__ == "__main__":
    main()
