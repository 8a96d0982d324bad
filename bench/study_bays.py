"""Repeat the study's Table 5 with slots drawn from the bays that its own 20 tasks favour.

    .venv/bin/python bench/study_bays.py

In all else the lists are drawn as `crane-twin study` draws them.
"""

from statistics import fmean

from documented import Page

from crane_twin.files.site import load_site
from crane_twin.study.experiments import BASE, Draw, run_list
from crane_twin.study.lists import MIXES
from crane_twin.study.tables import SIMPLER_MODELS

SEED, LISTS, BAYS = 0, 50, range(8, 22)


def main():
    site = load_site()
    draws = [Draw(layout=BASE, mix=mix, number=n) for mix in MIXES for n in range(LISTS)]
    page = Page("study.md")
    print("| Mean deviation from CDM, % |", *(f"{model} |" for model in SIMPLER_MODELS))
    outcomes = [run_list(site, draw.tasks(site, SEED, BAYS), replayed=False) for draw in draws]
    means = (fmean(item.deviation(model) for item in outcomes) for model in SIMPLER_MODELS)
    row = " | ".join(f"{mean:.1f}" for mean in means)
    page.check(f"| Bays {BAYS[0]} to {BAYS[-1]} | {row} |", absolute=0.2)
    page.conclude()


if __name__ == "__main__":
    main()
