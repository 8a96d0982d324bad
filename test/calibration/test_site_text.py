import json
from pathlib import Path

import pytest
import yaml

from crane_twin.calibration.finding import Figure, Finding
from crane_twin.calibration.site_text import edited_site
from crane_twin.files.site import parse_site

TOP = """\
# Bay 3, by Åsa
runway: [0, 100]
separation: {distance: 10}
handling_time: 8  # from the data sheet
cranes:
"""
FLOW = "{speed_empty: 2, speed_loaded: 1, acceleration: 0.5}"
PLAIN = f"""{TOP}\
  - name: west  # the old one
    home: x=0 y=0
    gantry:
      speed_empty: 120 m/min  # rated
      speed_loaded: 1
      acceleration: "0.5"
    trolley: {FLOW}
  - {{name: east, home: x=90 y=0, gantry: {FLOW}, trolley: {FLOW}}}
"""
SHARED_AXIS = f"""{TOP}\
  - {{name: west, home: x=0 y=0, gantry: &axis {FLOW}, trolley: *axis}}
  - name: east
    home: x=90 y=0
    gantry: *axis  # the same
    trolley: {{<<: *axis, speed_loaded: 1}}
"""
SHARED_CRANE = f"""{TOP}\
  - &west
    name: west
    home: x=0 y=0
    gantry: {{speed_empty: &top 2, speed_loaded: 1, acceleration: 0.5}}
    trolley: {{speed_empty: *top, speed_loaded: 1, acceleration: 0.5}}
  - <<: *west
    name: east
    home: x=90 y=0
"""
FIGURES = [
    Figure("handling_time"),
    *(Figure("settling_time", crane) for crane in (0, 1)),
    *(
        Figure(key, crane, axis)
        for crane in (0, 1)
        for axis in ("gantry", "trolley")
        for key in ("speed_empty", "acceleration")
    ),
]
TEXTS = {
    "plain.yaml": PLAIN,
    "shared_axis.yaml": SHARED_AXIS,
    "shared_crane.yaml": SHARED_CRANE,
    "tabs.json": json.dumps(yaml.safe_load(PLAIN), indent="\t"),
    "one_line.json": json.dumps(yaml.safe_load(PLAIN)),
}


def edit(name, changes):
    site = parse_site(name, TEXTS[name])
    olds = {figure: figure.value(site) for figure in FIGURES}
    findings = [Finding(key, old=old, new=changes.get(key, old)) for key, old in olds.items()]
    return edited_site(Path(name), TEXTS[name], findings), olds | changes


@pytest.mark.parametrize("name", TEXTS)
def test_any_figure_changes_alone_or_with_all_the_others(name):
    everything = {figure: 1.5 + index / 8 for index, figure in enumerate(FIGURES)}
    for changes in everything, *({figure: 1.75} for figure in FIGURES):
        text, expected = edit(name, changes)
        site = parse_site(name, text)
        assert {figure: figure.value(site) for figure in FIGURES} == pytest.approx(expected)
        assert text.count("#") == TEXTS[name].count("#")


def test_comments_layout_and_units_stay():
    text, _ = edit(
        "plain.yaml", {Figure("speed_empty", 0, "gantry"): 1.6, Figure("settling_time", 0): 2.5}
    )
    assert text == PLAIN.replace("120 m/min", "96 m/min").replace(
        "    home: x=0", "    settling_time: 2.5\n    home: x=0"
    )


def test_infinite_limit_can_be_replaced():
    text, figure = PLAIN.replace('"0.5"', ".inf"), Figure("acceleration", 0, "gantry")
    edited = edited_site(Path("site.yaml"), text, [Finding(figure, old=float("inf"), new=0.4)])
    assert edited == text.replace(".inf", "0.4")


def test_no_change_gives_the_same_text():
    assert edit("shared_axis.yaml", {})[0] == SHARED_AXIS
