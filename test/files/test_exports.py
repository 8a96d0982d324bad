"""Small lists as terminals and mills export them, for the stacking site."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
from support.files import refusal, written

from crane_twin import load_site, load_tasks, save_tasks
from crane_twin.files.tasks import read_tasks

EXPORTS = Path(__file__).parent / "exports"


@pytest.mark.parametrize(
    ("name", "zero", "releases"),
    [
        ("midnight.csv", "23:50:00", [0, 900]),
        ("datetime.csv", "2026-03-02 08:30:15", [0, 285]),
        ("heading_hhmm.csv", "08:30:00", [0]),
        ("time_cell_pm.xlsx", "20:30:00", [0]),
        ("hhmm_format.xlsx", "08:30:00", [0]),
    ],
)
def test_clock_times_count_from_the_earliest(stacking, caplog, name, zero, releases):
    listed = read_tasks(EXPORTS / name, stacking)
    assert (listed.clock.text(0), [task.release for task in listed.tasks]) == (zero, releases)
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "taken", "likelier"),
    [
        ("hhmm.csv", "830 s", "the time of day 08:30"),
        ("date_serial.csv", "46,083 s", "the date 2026-03-02 08:30:15"),
        ("bay_row_code.csv", "slot 104", "B1-R4"),
        ("bay_row_code.csv", "x=23 y=4", "B23-R4"),
        ("far_y.csv", "2850 m ", "2850 mm"),
        ("xyz.csv", "'from_z' and 'to_z' change nothing", "origin_tier"),
    ],
)
def test_warning_names_the_meaning_taken_and_the_likelier(stacking, caplog, name, taken, likelier):
    assert load_tasks(EXPORTS / name, stacking)
    assert any(taken in line and likelier in line for line in caplog.messages)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        (
            "pickup_clock.csv",
            "row 2: 'Pickup time' is ambiguous: '08:30:00' could be a time of day",
        ),
        ("formula_zero.xlsx", "row 3: release is a formula with no stored result: it was never"),
        ("tos_codes.csv", "slots.code"),
        ("hint.json", "its keys are 'task_list', 'task_tr', and none holds a list"),
    ],
)
def test_refusal_names_the_cause(stacking, name, cause):
    assert cause in refusal(load_tasks, EXPORTS / name, stacking)[0]


@pytest.mark.parametrize(
    ("name", "code", "cells"),
    [
        ("tos_codes.csv", "A1-{bay:03}-{row:02}-{tier}", [(224, 2), (224, 2)]),
        ("bay_row_code.csv", "{bay:02}{row:02}", [(4, 1), (224, 1)]),
    ],
)
def test_positions_are_read_by_the_sites_code(stacking, caplog, name, code, cells):
    site = replace(stacking, slots=replace(stacking.slots, code=code))
    assert [(t.origin.slot, t.origin.tier) for t in load_tasks(EXPORTS / name, site)] == cells
    assert not caplog.text


def test_speeds_in_metres_a_minute_get_one_warning(caplog):
    assert load_site(EXPORTS / "site_m_per_min.yaml").cranes[0].gantry.speed_empty == 270
    [line] = caplog.messages
    assert "270 m/s" in line
    assert "270 m/min (4.5 m/s)" in line


def test_load_serves_as_the_id(stacking):
    [task] = load_tasks(EXPORTS / "no_id.csv", stacking)
    assert task.id == task.load == "ABCU1234560"


def test_row_number_serves_where_no_load_can(stacking, tmp_path):
    text = "Coil,From,To\nC1,1,2\nC2,3,4\n,5,6\nC1,2,7\n"
    tasks = load_tasks(written(tmp_path / "t.csv", text), stacking)
    assert [task.id for task in tasks] == ["2", "C2", "4", "5"]


def test_written_list_keeps_the_users_column_and_spelling(stacking, tmp_path):
    tasks = load_tasks(EXPORTS / "roundtrip.csv", stacking)
    save_tasks(tasks, stacking, tmp_path / "out.csv")
    [row] = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["container"], row["destination"]) == ("ABCU1234560", "B5-R1-T1")
    assert load_tasks(tmp_path / "out.csv", stacking) == tasks


def test_message_keeps_the_users_spelling(stacking, tmp_path):
    path = written(tmp_path / "t.csv", "id,from,to\n1,b5 r1 t7,Exit\n")
    assert "origin 'b5 r1 t7'" in refusal(load_tasks, path, stacking)[0]


def test_x_alone_is_in_line_with_the_first_home(stacking):
    [task] = load_tasks(EXPORTS / "x_only.csv", stacking)
    assert (task.origin.x, task.destination.x, task.origin.y, task.destination.y) == (3, 5, 12, 12)


def test_ods_is_read(stacking):
    [task] = load_tasks(EXPORTS / "plain.ods", stacking)
    assert (task.id, task.origin.name, task.destination.slot) == ("1", "Entrance", 41)


@pytest.mark.parametrize("suffix", ["json", "yaml"])
@pytest.mark.parametrize("read", [load_site, lambda path: load_tasks(path, load_site())])
def test_shift_jis_is_reported_as_an_encoding(tmp_path, suffix, read):
    # In Shift-JIS, the second byte of each of these is a backslash.
    text = json.dumps([{"id": "表示能", "from": 1, "to": 2}], ensure_ascii=False)
    [line] = refusal(read, written(tmp_path / f"t.{suffix}", text.encode("shift_jis")))
    assert line.startswith("its encoding is not UTF-8")


def test_place_far_off_the_runway_is_refused_with_the_likely_unit(stacking, tmp_path, caplog):
    path = written(tmp_path / "t.csv", "from,to x,to y\nEntrance,52000,3\n")
    assert "no crane can reach" in refusal(load_tasks, path, stacking)[0]
    assert "if x is in mm, write x=52," in caplog.text
