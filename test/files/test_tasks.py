import csv
import json
import random
from dataclasses import replace

import pytest
from support.files import refusal, written

from crane_twin import Task, load_site, load_tasks, save_tasks
from crane_twin.model.places import locate
from crane_twin.model.site import Place

STUDY = load_site()
SITE = replace(STUDY, places={**STUDY.places, "Süd": Place("Süd", 80.0, 30.0)})
CLEAN = """\
id,origin,destination,crane,release,after,pick_time
1,123,Exit,2,,,12.5
2,Entrance,Süd,1,3900,1,
3,17,18,,,1 2,0
"""
TASKS = [
    Task("1", locate(SITE, "123"), locate(SITE, "Exit"), 1, pick_time=12.5),
    Task("2", locate(SITE, "Entrance"), locate(SITE, "Süd"), 0, release=3900.0, after=("1",)),
    Task("3", locate(SITE, "17"), locate(SITE, "18"), after=("1", "2"), pick_time=0.0),
]
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
SEMICOLONS = CLEAN.replace(",", ";")


def each_line(template):
    return "".join(template.format(line) + "\n" for line in CLEAN.splitlines())


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{f"unmarked {name}": CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace("12.5", "12,5"),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "quoted and padded": '"' + CLEAN.strip().replace(",", '" , "').replace("\n", '"\n"') + '"',
    "stray spaces": CLEAN.replace(",", " ,\xa0").replace("Exit", "Exit\u200b"),
    "upper case": CLEAN.upper(),
    "floats": HEADER
    + "1.0,123.0,Exit,2.0,,,12.5\n2.0,Entrance,Süd,1.0,3900.0,1.0,\n3.0,17,18,,,1 2,0",
    "crane names": CLEAN.replace("Exit,2", "Exit,Crane 2"),
    "title rows": "Night shift; block 4\nCrane,both\n\n" + CLEAN,
    "empty rows and remarks": HEADER + "\n,,,\n".join(ROWS) + "# end\nTotal,,,,3900\n",
    "repeated header": HEADER + HEADER.join(ROWS),
    "short rows": CLEAN.replace("1,\n", "1\n"),
    "extra columns": each_line(",{},weight,notes,"),
    "aliases": "Task number,Original position,To,Allocated crane,Release time,Depends on,"
    + "Pick time (s)\n"
    + "".join(ROWS),
    "own name beats an alias": each_line("{},source"),
    "clock": CLEAN.replace("3900", "1:05:00"),
    "twelve-hour clock": CLEAN.replace("3900", "01:05:00 AM"),
    "unit in a heading": CLEAN.replace("release", "Release [min]").replace("3900", "65"),
    "unit in a suffix": CLEAN.replace("release", "release_min").replace("3900", "65"),
    "commas in after": CLEAN.replace("1 2", '"1, 02"'),
    "dashes for nothing": CLEAN.replace("18,,,", "18,-,n/a,").replace("2,,,", "2,,-,"),
    "text formula": CLEAN.replace("\n1,", '\n="1",'),
}


@pytest.fixture
def load(tmp_path):
    return lambda content, name="tasks.csv": load_tasks(written(tmp_path / name, content), SITE)


@pytest.fixture
def refused(tmp_path):
    return lambda text, name="tasks.csv": refusal(load_tasks, written(tmp_path / name, text), SITE)


@pytest.mark.parametrize("kind", SAVED)
def test_same_tasks_however_the_table_was_saved(load, kind):
    assert load(SAVED[kind]) == TASKS


@pytest.mark.parametrize("wrap", [list, lambda tasks: {"version": 1, "tasks": tasks}])
def test_same_tasks_from_json(load, wrap):
    tasks = [
        {"id": 1, "origin": 123.0, "destination": "Exit", "crane": 2, "pick_time": 12.5},
        {"ID": "2", "from": [0, 30], "to": "Süd", "crane": 1, "release": "1:05:00", "after": 1},
        {"id": 3, "origin": 17, "to": {"row": 8, "bay": 2}, "after": [1, 2], "pick_time": 0},
    ]
    wanted = [TASKS[0], replace(TASKS[1], origin=Place("x=0 y=30", 0, 30)), TASKS[2]]
    assert load(json.dumps(wrap(tasks), indent="\t"), "tasks.json") == wanted


def test_yaml_is_read_as_typed(load):
    first, second = load(
        "- {id: 010, origin: 010, destination: Exit, type: no, release: 1e3, crane: ~}\n"
        "- {id: 1.10, origin: 1, destination: 2, release: 0:01:30, after: [010]}\n",
        "tasks.yaml",
    )
    assert (first.id, first.origin.slot, first.type, first.release) == ("010", 10, "no", 1000)
    assert (second.id, second.release, second.after) == ("1.10", 90, ("010",))


def test_places_from_separate_columns(load):
    [task] = load("id;From bay;From row;From tier;to_x (mm);to_y\n1;13;3,0;2;12500;3,5\n")
    assert (task.origin.name, task.destination.name) == ("B13-R3-T2", "x=12.5 y=3.5")


def test_code_page_is_told_by_the_sites_names(tmp_path, caplog):
    site = replace(SITE, places={"Ворота": Place("Ворота", 0, 0)})
    path = written(tmp_path / "t.csv", "id,from,to\nЯщик,Ворота,5\n".encode("cp1251"))
    assert load_tasks(path, site)[0].id == "Ящик"
    assert not caplog.text


def test_what_was_assumed_or_ignored_is_logged(load, caplog):
    assert load("id,from,to,colour\nKöln,1,2,20\n".encode("cp1252"))[0].id == "Köln"
    assert "read as Windows-1252" in caplog.text
    assert "ignored 'colour'" in caplog.text


def test_stray_byte_does_not_garble_the_rest_of_utf8(load):
    assert load(CLEAN.encode() + b"# caf\xe9\n") == TASKS


def test_header_alone_is_an_empty_list(load):
    assert load(HEADER) == []


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("Exit", "Exot", "row 2: destination 'Exot' is an unknown place; did you mean 'Exit'?"),
        ("123", "", "row 2: origin is empty"),
        ("123", "x=-5 y=0", "row 2: crane_2 cannot reach origin"),
        ("\n3,", "\n,", "row 4: the id is empty"),
        ("3,17,18,,,1 2", "1,17,18,,,", "row 4: id '1' is repeated from row 2"),
        ("Exit,2", "Exit,3", "row 2: crane '3' is an unknown crane"),
        ("3900", "-1", "row 3: release must be from 0"),
        ("3900", "inf", "row 3: release 'inf' is not a time"),
        ("3900", '"3,900"', "row 3: release '3,900' could be 3.9 or 3900"),
        ("3900", "#REF!", "row 3: release holds the spreadsheet error #REF!"),
        ("1 2", "1 9", "row 4: after '9' is no task's id"),
        ("1 2", "3", "row 4: task '3' cannot come after itself"),
        (
            "2,,,12.5",
            "2,,2,12.5",
            "the order cannot be met: 'after' needs task 1 before 2 before 1",
        ),
        ("12.5", "12,5", "row 2: '5' is past the last column"),
        ("Exit", '"Exit', "row 2: has a quote that is not closed"),
        ("1 2,0\n", "1 2,0\nSigned\n", "row 5: 'Signed' is not a task"),
        ("release", "relaese", "row 1: 'relaese' is an unknown column; did you mean 'release'?"),
        ("origin", "orign", "row 1: 'orign' is an unknown column; did you mean 'origin'?"),
        ("origin", "colour", "row 1: there is no 'origin' column"),
        ("after", "Crane", "row 1: 'crane' and 'Crane' both give crane"),
        ("release", "release (UTC)", "row 1: the unit of 'release (UTC)' is unknown"),
        (HEADER, "0,5,6\n" + HEADER, "row 1: a task stands above the header"),
        (HEADER, "", "has no header row"),
        (CLEAN, " \n", "is empty"),
        ("Exit", "Ex\0it", "is not a text file"),
        (CLEAN, "id,from,to,to bay,to row\n1,1,2,1,3", "row 2: destination is given as both"),
    ],
)
def test_one_mistake_gives_one_line(refused, old, new, line):
    [problem] = refused(CLEAN.replace(old, new))
    assert problem.startswith(line)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("t.json", '[{"id": 1,\n "id": 2}]', "'id': the key is repeated on line 2"),
        ("t.json", '[\n{"id": 1, "from": 1, "to": 0}]', "line 2, item 1: destination '0'"),
        ("t.json", "[1]", "item 1: must be a mapping"),
        ("t.json", "[{},\n]", "is not valid JSON"),
        ("t.yaml", "version: 2\ntasks: []", "line 1: version must be 1, not '2'"),
        ("t.yaml", "taks: []", "did you mean 'tasks'?"),
        ("t.yaml", "- {id: 1, from: 1, to: 2, release: 12,5}", "a comma splits a value"),
        ("t.yaml", "- {id: 1, from: 1, to: 2, carne: 1}", "did you mean 'crane'?"),
        ("t.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls workbook"),
    ],
)
def test_mistakes_in_other_formats(refused, name, text, cause):
    [problem] = refused(text, name)
    assert cause in problem


def test_all_mistakes_are_reported_at_once(refused):
    lines = refused(CLEAN.replace("123,Exit,2", "999,Exot,5").replace("3900", "soon"))
    assert [line.split()[1:3] for line in lines] == [
        ["2:", "origin"],
        ["2:", "destination"],
        ["2:", "crane"],
        ["3:", "release"],
    ]


@pytest.mark.parametrize(
    "ids",
    [
        ["=1+1", "'=1+1", "@A1", "-1", "-1+2", '="x"', "007", "7", "7.0", "Job 1", "#1", "none"],
        ['a,"b" ;c', "Total", "two\nlines", "作业", "[1]", "id", "1 2", "1", "2"],
        ["1.0", "2.0", "'3.0"],
    ],
)
def test_saved_tasks_read_back_equal(tmp_path, ids):
    rng = random.Random(1)
    places = [locate(SITE, text) for text in ("Süd", "17", "B3-R2-T4", "x=30.125 y=-2")]
    tasks = [
        Task(
            name,
            *rng.sample(places, 2),
            crane=rng.choice([0, 1, None]),
            type=rng.choice(["", "in", "+in"]),
            release=rng.choice([0.0, 1.125, 1 / 3, rng.uniform(0, 1e4)]),
            after=tuple(rng.sample(ids[:index], rng.randint(0, index))),
            drop_time=rng.choice([None, 0.0, 1e-7]),
        )
        for index, name in enumerate(ids)
    ]
    save_tasks(tasks, SITE, tmp_path / "saved.csv")
    assert load_tasks(tmp_path / "saved.csv", SITE) == tasks


def test_saved_tasks_are_plain_csv(tmp_path):
    save_tasks([replace(TASKS[0], id="=1+1")], SITE, tmp_path / "saved.csv")
    [row] = csv.DictReader((tmp_path / "saved.csv").read_text().splitlines())
    assert (row["id"], row["origin"], row["crane"], row["pick_time"]) == (
        "'=1+1",
        "123",
        "2",
        "12.5",
    )
