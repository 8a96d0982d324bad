import io
import zipfile
from datetime import time, timedelta

import openpyxl
import pytest
from support.files import refusal, written

from crane_twin import load_site, load_tasks
from crane_twin.files.tables.workbooks import limits

SITE = load_site()
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.append(["Night shift"])
    book.active.append(["Task number", "Original position", "Destination", "Crane", "Release"])
    book.active.append([1, 123.0, "Exit", 2])
    book.active.append([2, "Entrance", 5, None, 12.5])
    return book


@pytest.fixture
def saved(tmp_path, book):
    def save(old=b"", new=b""):
        path = tmp_path / "tasks.xlsx"
        book.save(path)
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        assert old in members[SHEET]
        members[SHEET] = members[SHEET].replace(old, new, 1)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(name, data)
        return path

    return save


def test_numbers_are_ids_slots_and_times(saved):
    first, second = load_tasks(saved(), SITE)
    assert (first.id, first.origin.slot, first.crane, second.release) == ("1", 123, 1, 12.5)


@pytest.mark.parametrize(
    ("value", "style", "seconds"),
    [
        (time(0, 5, 30), "h:mm:ss", 330),
        (timedelta(hours=25, seconds=0.5), "[h]:mm:ss", 90000.5),
        (25 / 24, "h:mm:ss", 90000),
    ],
)
def test_time_cells_are_durations(book, saved, value, style, seconds):
    book.active["E3"].value, book.active["E3"].number_format = value, style
    assert load_tasks(saved(), SITE)[0].release == seconds


@pytest.mark.parametrize(
    ("value", "style", "cause"),
    [
        (time(1, 30), "h:mm", "'1:30' could be h:mm or m:ss"),
        (300 / 86400, "General", "looks like 300 s"),
        (True, "General", "is not a time"),
        ("=E4+60", "General", "is a formula with no stored result"),
    ],
)
def test_doubtful_cells_are_refused(book, saved, value, style, cause):
    book.active["E3"].value, book.active["E3"].number_format = value, style
    [line] = refusal(load_tasks, saved(), SITE)
    assert line.startswith("row 3: release")
    assert cause in line


@pytest.mark.parametrize(
    ("stored", "seconds"),
    [(b'<c r="E3"><f>1</f><v>72.5</v>', 72.5), (b'<c r="E3" t="str"><f>1</f><v/>', 0)],
)
def test_formula_gives_its_stored_result(book, saved, stored, seconds):
    book.active["E3"] = 777
    path = saved(b'<c r="E3" t="n"><v>777</v>', stored)
    assert load_tasks(path, SITE)[0].release == seconds


def test_id_keeps_the_zeros_that_its_cell_shows(book, saved):
    book.active["A3"].number_format = "000"
    assert load_tasks(saved(), SITE)[0].id == "001"


def test_merged_cell_holds_for_all_its_rows(book, saved):
    book.active.merge_cells("D3:D4")
    assert [task.crane for task in load_tasks(saved(), SITE)] == [1, 1]


def test_wrong_stated_size_cuts_nothing_off(saved):
    assert len(load_tasks(saved(b'ref="A1:E4"', b'ref="A1:C3"'), SITE)) == 2


def test_sheet_is_found_by_its_header(book, saved):
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("Notes", 0).append(["Crane", "Name"])
    assert len(load_tasks(saved(), SITE)) == 2


def test_two_task_sheets_are_refused_unless_one_is_named_tasks(book, saved):
    other = book.copy_worksheet(book.active)
    other.delete_rows(4)
    assert "could each be the task list" in refusal(load_tasks, saved(), SITE)[0]
    other.title = "Tasks"
    assert len(load_tasks(saved(), SITE)) == 1


def test_damage_is_one_line(saved):
    path = saved(b"</sheetData>", b"")
    assert refusal(load_tasks, path, SITE)[0].startswith("is damaged")
    assert refusal(load_tasks, written(path, path.read_bytes()[:900]), SITE)[0].startswith(
        "is damaged"
    )


def test_xml_entities_are_not_expanded(saved):
    path = saved(b"<worksheet", b'<!DOCTYPE x [<!ENTITY a "a">]><worksheet')
    assert refusal(load_tasks, path, SITE)[0].startswith("is damaged")


@pytest.mark.parametrize("limit", ["MAX_UNPACKED", "MAX_ELEMENTS", "MAX_ROWS", "MAX_CELLS"])
def test_workbook_past_a_limit_is_refused(saved, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert "the limit of" in refusal(load_tasks, saved(), SITE)[0]


def resaved(tmp_path, small, *changes):
    """Save a workbook, with some of its XML replaced."""
    small.save(data := io.BytesIO())
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(*changes) if changes else old.read(name))
    return tmp_path / "t.xlsx"


@pytest.fixture
def small():
    small = openpyxl.Workbook()
    small.active.append(["origin", "destination", "release", "weight"])
    small.active.append([1, 2, 5, 21.5])
    return small


def test_unit_in_a_cells_format_counts(tmp_path, stacking, small, caplog):
    small.active["C2"].number_format, small.active["D2"].number_format = '0" min"', r"#,##0.0\ \t"
    [task] = load_tasks(resaved(tmp_path, small), stacking)
    assert (task.release, task.weight, caplog.text) == (300, 21500, "")


@pytest.mark.parametrize(
    "change", [(b"</fills>", b"<fill/></fills>"), (b'<family val="2"', b'<family val="34"')]
)
def test_looks_that_the_library_refuses_do_no_harm(tmp_path, stacking, small, change):
    path = resaved(tmp_path, small, *change)
    with pytest.raises((TypeError, ValueError)):
        openpyxl.load_workbook(path)
    assert load_tasks(path, stacking)[0].release == 5


@pytest.mark.parametrize("serial", [0, 1])
def test_first_days_of_the_calendar_are_no_date(tmp_path, stacking, small, serial):
    small.active["C1"], small.active["C2"] = "due", serial
    small.active["C2"].number_format = "dd/mm/yyyy"
    assert load_tasks(resaved(tmp_path, small), stacking)[0].due is None


def test_sheet_with_only_a_header_is_passed_over(tmp_path, stacking, small):
    small.create_sheet("night", 0).append(["origin", "destination", "release"])
    assert len(load_tasks(resaved(tmp_path, small), stacking)) == 1


def test_other_formats_under_a_workbooks_name_are_named(tmp_path, stacking, small):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006"
    strict = resaved(tmp_path, small, usual, b"purl.oclc.org/ooxml/spreadsheetml")
    assert "is Strict Open XML" in refusal(load_tasks, strict, stacking)[0]
    for text, kind in ("<html><table>", "is HTML"), ('<?xml version="1.0"?><Workbook>', "is XML"):
        assert kind in refusal(load_tasks, written(tmp_path / "t.xls", text), stacking)[0]
