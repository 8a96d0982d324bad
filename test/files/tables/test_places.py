from dataclasses import replace

import pytest
from support.files import refusal, written

from crane_twin import load_inventory, load_tasks


@pytest.fixture(params=["tasks", "inventory"])
def place(request, tmp_path, stacking):
    """Read one place from some columns, as a task's origin and as an inventory's."""

    def read(headings, cells, site=stacking):
        if request.param == "inventory":
            path = written(tmp_path / "i.csv", f"Unit Nbr,{headings}\nbox,{cells}")
            return load_inventory(path, site).loads["box"].place
        prefixed = ",".join(f"from_{heading}" for heading in headings.split(","))
        path = written(tmp_path / "t.csv", f"Unit Nbr,to,{prefixed}\nbox,Exit,{cells}")
        return load_tasks(path, site)[0].origin

    return read


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("bay,row,tier", "5,2,1"),
        ("bay,row,level", "05,02,1"),
        ("x (mm),y", "36000,2.85"),
        ("position,row", "B5-R2,2"),
        ("slot,row", "42,2"),
        ("cell", "42"),
    ],
)
def test_place_may_come_in_parts(place, caplog, headings, cells):
    found = place(headings, cells)
    assert (found.x, found.y, found.tier) == (36, 2.85, 1)
    assert not caplog.text


@pytest.mark.parametrize(("headings", "meant"), [("slot,row", "bay"), ("slot,bay", "row")])
def test_slot_that_does_not_fit_the_part_beside_it_is_refused(place, headings, meant):
    with pytest.raises(ValueError, match=f"slot' is the {meant}, add --column .*{meant}=.*slot"):
        place(headings, "5,2")


@pytest.mark.parametrize(
    ("headings", "cells", "warning"),
    [
        ("slot,row", "2,2", "could be read two ways"),
        ("position,row", "B5-R2,3", "row' is '3'"),
        ("position,x", "Entrance,50", "x' is '50'"),
        ("block,bay,row", "A2,5,2", "block' (part of a place?"),
    ],
)
def test_no_part_of_a_place_is_dropped_in_silence(place, caplog, headings, cells, warning):
    place(headings, cells)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("code", "own", "other", "meant"),
    [
        ("01-{bay:02}-{row:02}-{tier}", "01-05-03-1", "02-05-01", "B5-R1 of block 02"),
        ("1.{bay}.{row}", "1.5.3", "2.5.1", "B5-R1 of block 2"),
        ("{bay:02}/{row:02}/07", "05/03/07", "05/03/01", "B5-R3 of block 01"),
    ],
)
def test_other_blocks_code_is_a_warning(place, stacking, caplog, code, own, other, meant):
    site = replace(stacking, slots=replace(stacking.slots, code=code))
    assert place("position", own, site).slot == 43
    assert not caplog.text
    place("position", other, site)
    assert meant in caplog.text


def test_inventory_needs_a_whole_place(tmp_path, stacking):
    [line] = refusal(load_inventory, written(tmp_path / "i.csv", "load,bay,tier\na,1,1"), stacking)
    assert "the headings are 'load', 'bay', 'tier'. Add --column inventory.place=HEADING" in line
