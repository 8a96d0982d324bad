import json
import math

import pytest
import yaml
from jsonschema import Draft202012Validator
from support.files import refusal, written

from crane_twin import load_site
from crane_twin.model.site import Hoist, Place, Pose
from crane_twin.resources import shipped

CLEAN = """\
version: 1
name: yard
runway: [-16.0, 180.0]
separation: {distance: 16.0, braking: false}
handling_time: 55.0
slots: {bays: 40, rows: 10, bay_pitch: 4.0, row_pitch: 6.0, origin: [4.0, 0.0]}
places:
  Süd: [0.0, 30.0]
  Exit: [164.0, 30.0]
cranes:
  - name: west
    home: Süd
    gantry: &gantry {speed_empty: 1.2, speed_loaded: 0.6, acceleration: 1.0}
    trolley: {speed_empty: 0.5, speed_loaded: 0.3, acceleration: 0.5}
  - name: east
    home: Exit
    gantry: *gantry
    trolley: {speed_empty: 0.4, speed_loaded: 0.2, acceleration: 0.25}
"""
HOIST = "    hoist: {speed_empty: 1, speed_loaded: 1, acceleration: 1, travel_height: 2}\n"


@pytest.fixture
def load(tmp_path):
    return lambda content, name="site.yaml": load_site(written(tmp_path / name, content))


@pytest.fixture
def refused(tmp_path):
    return lambda content: refusal(load_site, written(tmp_path / "site.yaml", content))


@pytest.mark.parametrize("name", ["study", "stacking", "factory"])
def test_shipped_sites_meet_the_schema_as_an_editor_reads_them(name):
    schema = json.loads((shipped("config") / "site.schema.json").read_text(encoding="utf-8"))
    path = shipped("config") / f"{name}_site.yaml"
    Draft202012Validator.check_schema(schema)
    Draft202012Validator(schema).validate(yaml.safe_load(path.read_bytes()))
    assert load_site(path).name == name


def test_hoists_tiers_and_pose_are_read():
    site = load_site(shipped("config") / "factory_site.yaml")
    assert site.cranes[1].hoist == Hoist(0.4, 0.25, 0.2, travel_height=4.5)
    assert site.places["Plate store"] == Place("Plate store", 16.0, 15.0, tier=2)
    assert (site.tier_height, site.slots) == (1.2, None)
    assert site.pose == Pose((12.0, 30.0, 0.0), (0.0, 0.0, 0.5236))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("  ", "\xa0\xa0"),
        f"---\n{CLEAN}---\n",
        CLEAN.replace("55.0", "5.5e1").replace("180.0", "18e1"),
        CLEAN.replace("55.0", "055"),
        CLEAN.replace("55.0", '"55"').replace("40", "40.0"),
        CLEAN.replace("false", "No"),
        CLEAN.replace("home: Exit", "home: EXIT"),
        CLEAN.replace("*gantry", "{<<: [*gantry], acceleration: 1}"),
        CLEAN + "x-owner: operations\n",
    ],
    ids=lambda _: "variant",
)
def test_same_site_however_it_was_saved(load, content):
    assert load(content) == load(CLEAN)


def test_same_site_from_json(load):
    assert load(json.dumps(yaml.safe_load(CLEAN), indent="\t"), "site.json") == load(CLEAN)


@pytest.mark.parametrize("name", ["NO", "007", "1.10", "12:30", "true"])
def test_names_stay_text(load, name):
    site = load(CLEAN.replace("slots:", "x-slots:").replace("Exit", name).replace("yard", name))
    assert site.name == site.cranes[1].home.name == name


def test_edge_values_are_valid(load):
    text = (
        CLEAN.replace("55.0", "0").replace("1.0}", ".inf}").replace("home: Exit", "home: [16, 0]")
    )
    site = load(text)
    assert (site.handling_time, site.cranes[0].gantry.acceleration) == (0, math.inf)
    assert site.cranes[1].home.x - site.cranes[0].home.x == site.separation.distance


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("0.6", "0", "line 13: cranes[0].gantry.speed_loaded: must be greater than 0, not 0"),
        ("0.25", "-1", "line 18: cranes[1].trolley.acceleration: must be greater than 0, not -1"),
        ("0.25", ".nan", "line 18: cranes[1].trolley.acceleration: must be a number, not NaN"),
        ("0.25", "true", "line 18: cranes[1].trolley.acceleration: must be a number, not true"),
        ("0.25", "0,25", "line 18: cranes[1].trolley.acceleration: a comma splits"),
        ("55.0", "55,5", "line 5: handling_time: must be a number, not '55,5'; write decimals"),
        ("55.0", "1:30", "line 5: handling_time: must be a number, not '1:30'"),
        ("55.0", ".inf", "line 5: handling_time: must be at most"),
        ("handling_time: 55.0\n", "", "line 1: handling_time: is missing"),
        ("runway", "runwya", "line 3: runwya: unknown key; did you mean 'runway'?"),
        ("places", "plcaes", "line 7: plcaes: unknown key; did you mean 'places'?"),
        (
            "braking",
            "breaking",
            "line 4: separation.breaking: unknown key; did you mean 'braking'?",
        ),
        ("version: 1", "version: 2", "line 1: version: must be 1, not 2"),
        ("name: yard", "name: a\nname: b", "line 2: name: the key is repeated on line 3"),
        ("164.0, 30.0", "164,5, 30", "line 9: places.Exit: must have 2 items, not 3"),
        ("164.0", "10", "line 16: cranes[1].home: the homes are 10 m apart, closer than"),
        ("164.0", "-10", "line 16: cranes[1].home: x = -10 m is below the first home's 0 m"),
        ("164.0", "190", "line 16: cranes[1].home: x = 190 m is off the runway"),
        ("home: Exit", "home: Exot", "line 16: cranes[1].home: 'Exot' is an unknown place; did"),
        ("-16.0, 180.0", "180, -16", "line 3: runway: must run from lower x to higher"),
        ("east", "east-2", "line 15: cranes[1].name: 'east-2' is not a ROS name"),
        ("east", "West", "line 15: cranes[1].name: 'West' repeats the first crane's name"),
        ("cranes:", "  EXIT: [1, 1]\ncranes:", "line 10: places.EXIT: cannot be told from 'Exit'"),
        ("cranes:", "  12: [1, 1]\ncranes:", "line 10: places.12: already stands for a slot"),
        ("0.25}\n", "0.25}\n" + HOIST, "line 19: cranes[1].hoist.travel_height: 2 m is below"),
        ("name: yard", "pose: {rpy: [0, 0, 90]}", "line 2: pose.rpy[2]: must be at most 6.2832"),
        ("  Exit", "\tExit", "line 9: is not valid YAML: indent with spaces, not tabs"),
        ("yard", "!!python/name:os.getcwd", "line 2: the tag"),
        (CLEAN, CLEAN + "---\na: 1", "line 20: a second YAML document begins"),
        (CLEAN, "id,origin", "line 1: must be a mapping"),
        (CLEAN, "# nothing", "is empty"),
    ],
)
def test_one_mistake_gives_one_line(refused, old, new, line):
    [problem] = refused(CLEAN.replace(old, new))
    assert problem.startswith(line)


def test_all_mistakes_are_reported_at_once(refused):
    lines = refused(CLEAN.replace("_time", "_tme").replace("0.25", "0").replace("164.0", "10"))
    assert [line.split(":")[0] for line in lines] == ["line 5", "line 18", "line 16"]


def test_unreadable_path_is_one_line(tmp_path):
    assert refusal(load_site, tmp_path / "absent") == ["cannot be read: No such file or directory"]
    assert refusal(load_site, tmp_path) == ["cannot be read: Is a directory"]
