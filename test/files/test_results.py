import csv
from datetime import datetime, time

import openpyxl
import pytest

from crane_twin.files.results import save_results
from crane_twin.model.clock import Clock
from crane_twin.model.places import locate
from crane_twin.model.result import MoveResult
from crane_twin.model.task import ANY_SLOT

HEADER = (
    "id,move,crane,state,load,origin,destination,origin_x,origin_y,origin_tier,destination_x,"
    "destination_y,destination_tier,arrival,due,pick_start,drop_end,late_by,energy_kwh,load_type,reason,type,hour,turn_time"
)
ZERO = datetime(2026, 3, 2, 23, 59)


@pytest.fixture
def rows(stacking):
    return [
        MoveResult(
            id="=7",
            crane="crane_1",
            origin=locate(stacking, "b2 r4 t3"),
            destination=locate(stacking, "Exit"),
            arrival=0.0,
            pick_start=10.25,
            drop_end=119.6,
            late_by=2.5,
            extras=(("note", "+x"), ("State", "full")),
        ),
        MoveResult(id="8", state="left", destination=ANY_SLOT, extras=(("line", "4"),)),
    ]


def test_columns_are_the_fixed_ones_and_then_the_lists_own(rows, tmp_path):
    save_results(rows, tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text().splitlines() == [
        f"{HEADER},note,State in list,line",
        "'=7,direct,crane_1,done,,b2 r4 t3,Exit,16.5,8.55,3,273.5,12.0,1,"
        "0.0,,10.25,119.6,2.5,,,,,,,'+x,full,",
        "8,direct,,left,,,any,,,,,,,,,,,,,,,,,,,,4",
    ]


@pytest.mark.parametrize(
    ("dated", "text", "value"),
    [(True, "2026-03-03 00:01:00", datetime(2026, 3, 3, 0, 1)), (False, "00:01:00", time(0, 1))],
)
def test_times_are_clock_times_where_the_list_has_them(rows, tmp_path, dated, text, value):
    for name in ("r.csv", "r.xlsx"):
        save_results(rows, tmp_path / name, clock=Clock(ZERO, dated))
    first, _ = csv.DictReader((tmp_path / "r.csv").read_text().splitlines())
    assert (first["drop_end"], first["late_by"]) == (text, "2.5")
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx").active
    assert (sheet["Q2"].value, sheet["A2"].value, sheet["A2"].data_type) == (value, "=7", "s")
