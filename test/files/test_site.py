import json
import math

import pytest
import yaml
from jsonschema import Draft202012Validator
from support.files import refusal, written

from crane_twin import load_site
from crane_twin.model.site import EnergyFigures, Hoist, Place, Pose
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


ENERGY = """\
    energy: {gantry_mass: 185 t, trolley_mass: 25000, spreader_mass: 10t, rolling_resistance: 0.006,
             efficiency: 85 %, regeneration: 0.7, idle_power: 15 kW}
"""
FULL = (
    CLEAN.replace("0.0]}", '0.0], tiers: 4, code: "A{bay:02}{row:02}"}')
    .replace("Exit: [164.0, 30.0]", "Exit: {x: 164, y: 30, manual: yes}")
    .replace("cranes:", "handover: [A2001, [90, 6]]\ncranes:")
    .replace("home: Süd\n", "home: Süd\n    range: [-10, 120]\n    settling_time: 1.5\n" + ENERGY)
    .replace("acceleration: 0.25}\n", "acceleration: 0.25, range: [0, 54]}\n" + ENERGY)
)


def test_keys_for_a_real_yard_are_read(load, caplog):
    site = load(FULL)
    west, east = site.cranes
    assert (site.slots.tiers, site.slots.place(2).name) == (4, "A0102")
    assert [(place.x, place.y) for place in site.handover] == [(80, 0), (90, 6)]
    assert (site.places["Exit"].manual, site.places["Süd"].manual) == (True, False)
    assert (west.range, west.settling_time, east.trolley_range) == ((-10, 120), 1.5, (0, 54))
    assert west.energy == EnergyFigures(185_000, 25_000, 10_000, 0.006, 0.85, 0.7, 15_000)
    assert not caplog.text


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("-10, 120", "120, -10", "cranes[0].range: must run from lower x to higher"),
        ("-10, 120", "10, 120", "cranes[0].home: x = 0 m is outside the crane's range"),
        ("0, 54", "0, 20", "cranes[1].home: y = 30 m is outside the trolley's range"),
        ("[90, 6]", "[130, 6]", "handover[1]: 'x=130 y=6' is beyond the reach of west"),
        ("[90, 6]", "B20-R1", "handover[1]: 'B20-R1' repeats 'A2001'"),
        ("A2001", "A2011", "handover[0]: 'A2011' is an unknown place: rows run from 1 to 10"),
        ("{bay:02}", "{bay}", "slots.code: a digit follows {bay}, so it needs a fixed width"),
        ("{bay:02}", "{bay.real}", "slots.code: '{bay.real}' is unknown"),
        ("{bay:02}", "{bay:999999}", "slots.code: '{bay:999999}' is unknown"),
        ("{bay:02}", "", "slots.code: must have {bay} and {row}"),
        ("{row:02}", "{row", "slots.code: has a brace that is not closed"),
        ("tiers: 4", "tiers: 0", "slots.tiers: must be at least 1, not 0"),
        ("85 %", "85", "cranes[0].energy.efficiency: must be at most 1, not 85"),
        ("185 t", "185 tons", "gantry_mass: '185 tons' has an unknown unit; use kg, t or lb"),
        ("185 t", "'1,850 t'", "gantry_mass: '1,850' could be 1.85 or 1850"),
        ("1.2", "1.2 m", "speed_empty: '1.2 m' has an unknown unit; use m/s, m/min or ft/min"),
        ("1.2", "-72 m/min", "speed_empty: must be greater than 0, not -1.2"),
    ],
)
def test_one_mistake_in_the_keys_for_a_real_yard_gives_one_line(refused, old, new, line):
    [problem] = refused(FULL.replace(old, new, 1))
    assert line in problem


def test_numbers_may_carry_the_units_of_a_data_sheet(load):
    sheet = (
        CLEAN.replace("1.2", "72 m/min")
        .replace("1.0}", "1 m/s²}")
        .replace("0.25", "250mm/s^2")
        .replace("55.0", "55 s")
        .replace("[164.0, 30.0]", "[164000 mm, 3000 cm]")
    )
    assert load(sheet) == load(CLEAN)
    assert load(CLEAN.replace("pitch: 4.0", "pitch: 10 ft")).slots.bay_pitch == 3.048


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ("1.2", "72", "cranes[0].gantry.speed_empty: 72 m/s is far above"),
        ("1.2", "72", "if 72 m/min (1.2 m/s) is meant"),
        ("1.2", "1200", "if 1200 mm/s (1.2 m/s) is meant"),
        ("0.25,", "250,", "if 250 mm/s2 (0.25 m/s2) is meant"),
        (
            "  - name: east",
            HOIST.replace("1,", "6,", 1).replace("2}", "9}") + "  - name: east",
            "6 m/min",
        ),
        ("name: yard", "tier_height: 8.5", "if 8.5 ft (2.591 m) is meant"),
        ("180.0", "180000", "180016 mm (180 m)"),
        ("185 t", "185", "if 185 t (185000 kg) is meant"),
        ("15 kW", "15", "if 15 kW (15000 W) is meant"),
        (ENERGY, "", "only one crane has 'energy'"),
    ],
)
def test_value_far_from_any_crane_names_the_likely_unit(load, caplog, old, new, doubt):
    load(FULL.replace(old, new, 1))
    assert doubt in caplog.text


def test_place_by_x_alone_is_in_line_with_the_first_home(load):
    site = load(CLEAN.replace("home: Exit", "home: x=150") + "handover: [x=80]\n")
    assert (site.cranes[1].home.y, site.handover[0].y) == (30, 30)
