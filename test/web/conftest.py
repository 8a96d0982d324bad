import pytest
from support.files import written
from support.small_block import SITE, THRIFTY

INVENTORY = """\
load,place
buried,B3-R1-T1
lid,B3-R1-T2
near,B2-R2-T1
far,B8-R1-T1
stuck,B1-R1-T1
"""


@pytest.fixture(scope="module")
def sim(tmp_path_factory):
    """The command for a small stocked block."""
    folder = tmp_path_factory.mktemp("block")
    site = written(folder / "site.yaml", SITE.replace("rows: 2,", "rows: 2, tiers: 2, "))
    inventory = written(folder / "inventory.csv", INVENTORY)
    options = "--speed", "20", "--settings", THRIFTY
    return "sim", "--site", site, "--inventory", inventory, *options
