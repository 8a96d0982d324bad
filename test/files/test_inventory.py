import pytest
from support.files import refusal, written
from support.stocked_yards import block, spots

from crane_twin.files.inventory import load_inventory, save_inventory

SITE = block(handovers=(45,))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "load,place,weight\nb,B1-R1-T2,\n007,1,24000"),
        ("a.csv", "Container;Position;Tier;Weight (t)\n007;B1-R1;1;24,0\nb;1;2;"),
        ("a.yaml", "- {load: '007', place: x=10 y=0, weight: 24 t}\n- {load: b, place: 1 t2}"),
    ],
)
def test_inventory_is_read_in_any_order_and_spelling(tmp_path, name, text):
    inventory = load_inventory(written(tmp_path / name, text), SITE)
    assert spots(inventory) == {"007": (10, 0, 1), "b": (10, 0, 2)}
    assert (inventory.loads["007"].weight, inventory.loads["b"].weight) == (24000, None)


def test_header_alone_is_an_empty_yard(tmp_path):
    assert not load_inventory(written(tmp_path / "a.csv", "load,place\n"), SITE).loads


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_written_inventory_reads_back_equal_and_its_text_stays_text(tmp_path, name):
    text = "load,place,weight\n=1+1,B1-R1-T1,1500.5\n007,1 t2,\n7.0,Table 45,\nw,West,"
    inventory = load_inventory(written(tmp_path / "a.csv", text), SITE)
    save_inventory(inventory, tmp_path / name)
    assert load_inventory(tmp_path / name, SITE) == inventory
    assert b"\n=1+1" not in (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,1,,\nb,2 t2,,", "row 3: load 'b' at '2 t2' is floating"),
        ("a,1,,\na,2,,", "row 3: load 'a' is repeated"),
        ("a,1,,\nb,1,,", "row 3: load 'b' cannot be at '1': load 'a' is there"),
        (",1,,", "row 2: the load at '1' has no id"),
        ("a,,,", "row 2: place is empty"),
        ("a,Wset,,", "row 2: place 'Wset' is an unknown place"),
        ("a,1,top,", "row 2: tier must be a whole number"),
        ("a,1,4,", "row 2: place '1' at tier 4 is an unknown place: tiers run from 1 to 3"),
        ("a,1 t1,2,", "row 2: place '1 t1' is at tier 1, but tier is 2"),
        ("a,1,,heavy", "row 2: weight"),
        ("a,1,,-5", "row 2: load 'a': weight must be from 0"),
    ],
)
def test_one_mistake_is_one_line_with_its_row(tmp_path, rows, cause):
    path = written(tmp_path / "a.csv", f"load,place,tier,weight\n{rows}")
    [line] = refusal(load_inventory, path, SITE)
    assert line.startswith(cause)


def test_weights_that_look_like_tonnes_are_a_warning(tmp_path, caplog):
    load_inventory(written(tmp_path / "a.csv", "load,place,weight\na,1,24\nb,2,4"), SITE)
    assert "if 24 t (24000 kg) is meant" in caplog.text
