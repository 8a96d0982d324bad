from dataclasses import replace

import openpyxl
import pytest

from crane_twin import save_tasks
from crane_twin.files.tasks import read_tasks


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "columns",
    [
        {"arrival": "5|0.5|", "due": "-20||7", "priority": "high||", "weight": "|900|"},
        {"Coil": "=A1|007|", "note": "'=x|@y|#REF!", "Note": "a||", "due": "|soon|"},
        {"load": "C1||C2", "Container": "X|Y|Z"},
        {"release (hh:mm)": "18:00|02:00|10:00", "due": "17:00|03:00|11:00"},
        {"release (hh:mm)": "02:00|09:00|22:00"},
        {"arrival": "2026-03-02 08:00|2026-03-04 09:30:15|2026-03-02 08:10", "release": "||90"},
        {"release": "2026-03-02 08:00+01:00|2026-03-02 08:00Z|"},
        {"arrival (hh:mm)": "06:00|11:00|12:00", "release": "||12:30"},
        {"release": "08:00Z|23:30Z|01:00Z"},
    ],
)
def test_list_reads_back_equal_in_another_order(listed, stacking, tmp_path, suffix, columns):
    given, path = listed(columns), tmp_path / f"out.{suffix}"
    save_tasks(given.tasks[::-1], stacking, path, clock=given.clock)
    back = read_tasks(path, stacking)
    assert back.tasks[::-1] == given.tasks
    assert [task.extras for task in back.tasks[::-1]] == [task.extras for task in given.tasks]
    assert not given.clock or back.clock.text(0) == given.clock.text(0)


def test_text_stays_text_in_a_workbook(listed, stacking, tmp_path):
    [task] = listed({"=note": "=1+1", "code": "007", "error": "#N/A"}).tasks
    save_tasks([replace(task, type="a\x01b")], stacking, tmp_path / "out.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    assert {cell.data_type for cell in (*header, *row) if cell.value} == {"s"}
    assert [cell.value for cell in row[-3:]] == ["=1+1", "007", "#N/A"]
